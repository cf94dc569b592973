package dev.berth.sse

/** One event of a `text/event-stream`. */
public class ServerSentEvent internal constructor(
    /** The `event` field, or `message` if there was none. */
    public val type: String,
    /** The `data` lines, joined by line feeds. */
    public val data: String,
    /** The last `id` that the stream gave, in this event or before it; null if there is none or it was cleared. */
    public val id: String?,
) {
    override fun equals(other: Any?): Boolean =
        other is ServerSentEvent && type == other.type && data == other.data && id == other.id

    override fun hashCode(): Int = listOf(type, data, id).hashCode()

    /** The type and size, without the data. */
    override fun toString(): String = "Event $type of ${data.length} characters"
}
