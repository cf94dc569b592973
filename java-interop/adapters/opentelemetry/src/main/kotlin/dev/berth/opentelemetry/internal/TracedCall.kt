package dev.berth.opentelemetry.internal

import dev.berth.event.CallEvent
import dev.berth.message.HttpException
import dev.berth.message.Request
import io.opentelemetry.context.Context
import java.util.concurrent.CancellationException
import java.util.concurrent.atomic.AtomicLong

/**
 * The attempts that follow one run of the call hooks: those of one call, or of all the calls that an event stream or a
 * download makes. A Java listener may hear of an attempt after the next has begun, so events find theirs by time.
 */
internal class TracedCall(val owner: Tracing, private val instruments: Instruments, private val parent: Context) {
    private val begun = AtomicLong()
    private val spans = ArrayList<AttemptSpan>(1)
    private var isOver = false

    @Synchronized
    fun started() {
        isOver = false
    }

    fun begin(request: Request): AttemptSpan = AttemptSpan(instruments, parent, request, begun.getAndIncrement())
        .also { synchronized(this) { spans += it } }

    /** Being stopped says nothing of why, which may be the call's timeout. The event that ends the call will tell. */
    fun failed(span: AttemptSpan, failure: Throwable) {
        val wasStopped =
            failure is CancellationException || (failure as? HttpException)?.kind == HttpException.Kind.CLOSED
        val awaitsEvent = synchronized(this) {
            span.failure = failure
            wasStopped && !isOver
        }
        if (!awaitsEvent) span.end(System.nanoTime())
    }

    fun attemptEnded(event: CallEvent) {
        val due = take { it.startedAt - event.nanoTime <= 0 }
        val latest = due.lastOrNull() ?: return
        // An interceptor that proceeds again gives up the earlier response, and no event says so.
        due.zipWithNext { earlier, next -> earlier.end(next.startedAt) }
        // This one can come before the interceptor has the response.
        if (event.type == CallEvent.Type.RESPONSE_BODY_RECEIVED) event.head?.let(latest::answered)
        latest.end(event.nanoTime, event.error)
    }

    fun ended(event: CallEvent) {
        synchronized(this) { isOver = true }
        attemptEnded(event)
        // These began just too late for the call.
        take { it.failure != null }.forEach { it.end(System.nanoTime()) }
    }

    @Synchronized
    private fun take(isDue: (AttemptSpan) -> Boolean) = spans.filter(isDue).also(spans::removeAll)
}
