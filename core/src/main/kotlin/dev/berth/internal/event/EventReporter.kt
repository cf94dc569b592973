package dev.berth.internal.event

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.Transfer
import java.net.InetAddress
import java.util.concurrent.atomic.AtomicLong

/** Tells listeners about one call. With none, reporting costs one comparison. */
internal class EventReporter private constructor(
    private val listeners: List<CallListener>,
    private val callId: Long,
    /** Null if nobody listens, since a parked connection keeps its last reporter. */
    private val request: Request?,
    private val transfer: Transfer?,
) {
    val isHeard: Boolean = listeners.isNotEmpty()

    constructor(listeners: List<CallListener>, request: Request, sameCall: EventReporter? = null) : this(
        listeners,
        if (listeners.isEmpty()) 0 else sameCall?.callId ?: lastCallId.incrementAndGet(),
        request.takeIf { listeners.isNotEmpty() },
        null,
    )

    /** A reporter for one attempt of the same call. */
    fun about(request: Request, transfer: Transfer?): EventReporter =
        if (isHeard) EventReporter(listeners, callId, request, transfer) else this

    /** A reporter that may outlive the call. */
    fun withoutBody(): EventReporter = if (request?.body == null) this else about(request.copy(body = null), transfer)

    inline fun report(
        type: CallEvent.Type,
        head: ResponseHead? = null,
        error: Throwable? = null,
        detail: () -> String,
    ) {
        if (isHeard) publish(type, detail(), head, error)
    }

    fun reportResolved(found: List<InetAddress>) {
        if (isHeard) publish(CallEvent.Type.HOST_RESOLVED, found.joinToString { it.hostAddress }, null, null, found)
    }

    fun publish(
        type: CallEvent.Type,
        detail: String,
        head: ResponseHead?,
        error: Throwable?,
        addresses: List<InetAddress> = emptyList(),
    ) {
        val subject = head?.request ?: checkNotNull(request)
        val event = CallEvent(type, callId, subject, detail, head?.transfer ?: transfer, head, error, addresses)
        // A listener must not be able to break a call or leak its connection.
        for (listener in listeners) runCatching { listener.onEvent(event) }
    }

    private companion object {
        val lastCallId = AtomicLong()
    }
}
