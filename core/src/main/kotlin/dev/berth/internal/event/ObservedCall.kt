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
internal class ObservedCall private constructor(private val shared: Shared) : CallListener {
    private var latest: Attempt? = null

    constructor(observers: Collection<CallObserver>, request: Request) :
        this(Shared(observers.mapNotNull { kotlin.runCatching { it.onCall(request) }.getOrNull() }))

    /** The same call, for the attempts of its hedge, which run beside its own. */
    fun fork(): ObservedCall = ObservedCall(shared)

    fun beginAttempt(request: Request): Attempt {
        // An interceptor that proceeds again gives up the earlier response, and no event says so.
        shared.inOrder { latest?.end(null) }
        val headers = request.headers.newBuilder()
        val observers = shared.calls.mapNotNull { runCatching { it.onAttempt(request, headers) }.getOrNull() }
        val attempt = Attempt(request.copy(headers = headers.build()), observers)
        shared.inOrder {
            latest = attempt
            shared.forks += this
            if (shared.calls.isEmpty()) shared.endAttempts(null)
        }
        return attempt
    }

    /** Being stopped says nothing of why, which may be the call's timeout. The event that ends the call will tell. */
    fun failed(attempt: Attempt, failure: Throwable) = shared.inOrder {
        val wasStopped =
            failure is CancellationException || (failure as? HttpException)?.kind == HttpException.Kind.CLOSED
        if (wasStopped) attempt.failure = failure else attempt.end(failure)
    }

    override fun onEvent(event: CallEvent) = shared.inOrder {
        for (call in shared.calls) if (call is CallListener) runCatching { call.onEvent(event) }
        when (event.type) {
            Type.RESPONSE_HEAD_RECEIVED -> latest?.head = event.head
            Type.RESPONSE_BODY_RECEIVED, Type.RESENDING -> latest?.end(event.error)
            Type.REDIRECTING, Type.AUTHENTICATING, Type.RETRYING -> shared.endAttempts(event.error)
            Type.CALL_ENDED, Type.CALL_FAILED, Type.CALL_CANCELLED -> shared.end(event)
            else -> Unit
        }
    }

    /** [calls] is empty once the call has ended. */
    private class Shared(@Volatile var calls: List<CallObserver.Call>) {
        private val steps = ConcurrentLinkedQueue<Runnable>()
        private val unfinished = AtomicInteger()

        /** Those that have an attempt. */
        val forks = LinkedHashSet<ObservedCall>()

        /** Runs [step] now, unless another thread is at one. That thread then runs it next. */
        fun inOrder(step: Runnable) {
            steps += step
            if (unfinished.getAndIncrement() > 0) return
            do steps.remove().run() while (unfinished.decrementAndGet() > 0)
        }

        fun endAttempts(cause: Throwable?) {
            for (fork in forks) fork.latest.also { fork.latest = null }?.end(cause)
            forks.clear()
        }

        /** A parked connection keeps its last call's listeners, so this lets go of everything. */
        fun end(event: CallEvent) {
            endAttempts(event.error)
            calls.also { calls = emptyList() }.forEach { runCatching { it.onEnd(event.head, event.error) } }
        }
    }

    /** [request] has the observers' headers. */
    class Attempt(val request: Request, private var observers: List<CallObserver.Attempt>) {
        var head: ResponseHead? = null
        var failure: Throwable? = null

        fun end(cause: Throwable?) =
            observers.also { observers = emptyList() }.forEach { runCatching { it.onEnd(head, cause ?: failure) } }
    }
}
