package dev.berth.sse

import dev.berth.internal.body.CodecParser
import dev.berth.internal.body.parseOrExplain
import dev.berth.message.JsonType
import dev.berth.message.ResponseHead
import java.lang.reflect.Type

/** One event of a `text/event-stream`. */
public class ServerSentEvent internal constructor(
    /** The `event` field, or `message` if there was none. */
    public val type: String,
    /** The `data` lines, joined by line feeds. */
    public val data: String,
    /** The last `id` that the stream gave, in this event or before it; null if there is none or it was cleared. */
    public val id: String?,
    private val head: ResponseHead? = null,
) {
    /**
     * The [data], read as `Response.json` reads a body. Its `HttpException` is not declared, so that a Java `Consumer`
     * of events can call this and let a failure end the stream.
     */
    public fun <T : Any> json(type: Class<T>): T = decode(type)

    /** As [json] with a class, for a generic type. */
    public fun <T : Any> json(type: JsonType<T>): T = decode(type.type)

    @JvmSynthetic
    internal fun within(head: ResponseHead): ServerSentEvent = ServerSentEvent(type, data, id, head)

    override fun equals(other: Any?): Boolean =
        other is ServerSentEvent && type == other.type && data == other.data && id == other.id

    override fun hashCode(): Int = listOf(type, data, id).hashCode()

    /** The type and size, without the data. */
    override fun toString(): String = "Event $type of ${data.length} characters"

    private fun <T : Any> decode(target: Type): T = with(checkNotNull(head)) {
        parseOrExplain(CodecParser<T>(this, target), data, { "an event" }) { throw failure(it) }
    }
}
