package dev.berth.websocket

/** A whole message from the server: text or binary. */
public class WebSocketMessage internal constructor(private val payload: ByteArray, private val decoded: String?) {
    /** Whether it came as text, which has then been checked to be UTF-8. */
    public val isText: Boolean get() = decoded != null

    /** The text. A binary message is read as UTF-8, with U+FFFD for whatever is not. */
    public fun text(): String = decoded ?: payload.decodeToString()

    /** The bytes, which for text are its UTF-8. They are not copied. */
    public fun bytes(): ByteArray = payload

    /** The type and size, without the content. */
    override fun toString(): String = "${if (isText) "Text" else "Binary"} message of ${payload.size} bytes"
}
