package dev.berth.internal.event

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.ResponseHead
import dev.berth.message.Transfer
import dev.berth.message.Url
import java.util.concurrent.atomic.AtomicLong

/** Tells listeners about one call. With none, reporting costs one comparison. */
internal class EventReporter private constructor(
    private val listeners: List<CallListener>,
    private val callId: Long,
    private val url: Url,
    private val transfer: Transfer?,
) {
    val isHeard: Boolean = listeners.isNotEmpty()

    constructor(listeners: List<CallListener>, url: Url) :
        this(listeners, if (listeners.isEmpty()) 0 else lastCallId.incrementAndGet(), url, null)

    /** A reporter for one attempt of the same call. */
    fun about(url: Url, transfer: Transfer?): EventReporter =
        if (isHeard) EventReporter(listeners, callId, url, transfer) else this

    inline fun report(
        type: CallEvent.Type,
        head: ResponseHead? = null,
        error: Throwable? = null,
        detail: () -> String,
    ) {
        if (isHeard) publish(type, detail(), head, error)
    }

    fun publish(type: CallEvent.Type, detail: String, head: ResponseHead?, error: Throwable?) {
        val event = CallEvent(type, callId, head?.url ?: url, detail, head?.transfer ?: transfer, head, error)
        // A listener must not be able to break a call or leak its connection.
        for (listener in listeners) runCatching { listener.onEvent(event) }
    }

    private companion object {
        val lastCallId = AtomicLong()
    }
}
