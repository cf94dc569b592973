package dev.berth.testing

/** A request as a [ScriptedServer] read it. */
class ReceivedRequest internal constructor(
    /** The index of the connection that it came on, counted from 0. */
    val connection: Int,
    /** The head's bytes as Latin-1, with the closing empty line. */
    val head: String,
) {
    val requestLine: String = head.substringBefore("\r\n")
    val method: String = requestLine.substringBefore(' ')
    val target: String = requestLine.substringAfter(' ').substringBeforeLast(' ')

    /** The lines after the request line, as sent. */
    val headerLines: List<String> = head.removeSuffix("\r\n\r\n").split("\r\n").drop(1)

    /** As much of the body as was read, without chunk framing. */
    @Volatile
    var body: ByteArray = ByteArray(0)
        internal set

    /** The trailer lines of a chunked body. */
    @Volatile
    var trailers: List<String> = emptyList()
        internal set

    /** The body as UTF-8. */
    val text: String get() = body.decodeToString()

    val isChunked: Boolean get() = headers("Transfer-Encoding").any { it.endsWith("chunked", ignoreCase = true) }

    /** The value of each header called [name], in order. */
    fun headers(name: String): List<String> =
        headerLines.filter { it.startsWith("$name:", ignoreCase = true) }.map { it.substringAfter(':').trim(' ', '\t') }

    /** The value of the header called [name], or null. Fails if it was sent more than once. */
    fun header(name: String): String? {
        val values = headers(name)
        check(values.size <= 1) { "$name was sent more than once: $values" }
        return values.firstOrNull()
    }

    override fun toString(): String = "$requestLine on connection $connection"
}
