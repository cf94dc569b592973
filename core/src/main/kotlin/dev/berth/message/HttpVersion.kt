package dev.berth.message

/** A version of HTTP. Its `toString()` is the form in a status line. */
public enum class HttpVersion(private val text: String) {
    HTTP_1_0("HTTP/1.0"),
    HTTP_1_1("HTTP/1.1"),
    HTTP_2("HTTP/2"),
    ;

    /** Whether requests are streams of frames that share a connection, with no fields about that connection. */
    @get:JvmSynthetic
    internal val isMultiplexed: Boolean get() = this > HTTP_1_1

    override fun toString(): String = text
}
