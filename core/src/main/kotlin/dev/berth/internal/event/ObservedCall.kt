package dev.berth.internal.event

import dev.berth.event.CallEvent
import dev.berth.event.CallEvent.Type
import dev.berth.event.CallListener
import dev.berth.message.CallObserver
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicInteger
import kotlin.coroutines.cancellation.CancellationException

/** Tells observers of one call, which it follows by its events. They hear one thing at a time, under no lock. */
internal class ObservedCall(observers: Collection<CallObserver>, request: Request) : CallListener {
    /** Empty once the call has ended. */
    @Volatile
    private var calls = observers.mapNotNull { runCatching { it.onCall(request) }.getOrNull() }
    private var latest: Attempt? = null
    private val steps = ConcurrentLinkedQueue<Runnable>()
    private val unfinished = AtomicInteger()

    fun beginAttempt(request: Request): Attempt {
        // An interceptor that proceeds again gives up the earlier response, and no event says so.
        inOrder { latest?.end(null) }
        val headers = request.headers.newBuilder()
        val attempts = calls.mapNotNull { runCatching { it.onAttempt(request, headers) }.getOrNull() }
        val attempt = Attempt(request.copy(headers = headers.build()), attempts)
        inOrder { if (calls.isEmpty()) attempt.end(null) else latest = attempt }
        return attempt
    }

    /** Being stopped says nothing of why, which may be the call's timeout. The event that ends the call will tell. */
    fun failed(attempt: Attempt, failure: Throwable) = inOrder {
        val wasStopped =
            failure is CancellationException || (failure as? HttpException)?.kind == HttpException.Kind.CLOSED
        if (wasStopped) attempt.failure = failure else attempt.end(failure)
    }

    override fun onEvent(event: CallEvent) = inOrder {
        for (call in calls) if (call is CallListener) runCatching { call.onEvent(event) }
        when (event.type) {
            Type.RESPONSE_HEAD_RECEIVED -> latest?.head = event.head

            Type.RESPONSE_BODY_RECEIVED, Type.REDIRECTING, Type.AUTHENTICATING, Type.RESENDING, Type.RETRYING ->
                latest?.end(event.error)

            Type.CALL_ENDED, Type.CALL_FAILED, Type.CALL_CANCELLED -> end(event)

            else -> Unit
        }
    }

    /** Runs [step] now, unless another thread is at one. That thread then runs it next. */
    private fun inOrder(step: Runnable) {
        steps += step
        if (unfinished.getAndIncrement() > 0) return
        do steps.remove().run() while (unfinished.decrementAndGet() > 0)
    }

    /** A parked connection keeps its last call's listeners, so this lets go of everything. */
    private fun end(event: CallEvent) {
        latest?.end(event.error)
        latest = null
        calls.also { calls = emptyList() }.forEach { runCatching { it.onEnd(event.head, event.error) } }
    }

    /** [request] has the observers' headers. */
    class Attempt(val request: Request, private var observers: List<CallObserver.Attempt>) {
        var head: ResponseHead? = null
        var failure: Throwable? = null

        fun end(cause: Throwable?) =
            observers.also { observers = emptyList() }.forEach { runCatching { it.onEnd(head, cause ?: failure) } }
    }
}
