package dev.berth.micrometer.internal

import dev.berth.event.CallEvent
import dev.berth.message.HttpException
import dev.berth.message.Request
import io.micrometer.observation.Observation
import io.micrometer.observation.ObservationRegistry
import java.util.concurrent.CancellationException

/**
 * The observations that follow one run of the call hooks. There is one, unless an interceptor proceeds again, or an
 * event stream or a download makes more calls. A Java listener may hear that a call ended after the next has begun, so
 * events find their observations by time.
 */
internal class ObservedCall(
    val owner: Observing,
    private val registry: ObservationRegistry,
    private val parent: Observation?,
) {
    private val observations = ArrayList<RequestObservation>(1)
    private var isOver = false

    @Synchronized
    fun started() {
        isOver = false
    }

    fun begin(request: Request): RequestObservation =
        RequestObservation(registry, parent, request).also { synchronized(this) { observations += it } }

    /** Being stopped says nothing of why, which may be the call's timeout. The event that ends the call will tell. */
    fun failed(observation: RequestObservation, failure: Throwable) {
        val wasStopped =
            failure is CancellationException || (failure as? HttpException)?.kind == HttpException.Kind.CLOSED
        val awaitsEvent = synchronized(this) {
            observation.failure = failure
            wasStopped && !isOver
        }
        if (!awaitsEvent) observation.stop()
    }

    fun ended(event: CallEvent) {
        synchronized(this) { isOver = true }
        val due = take { it.startedAt - event.nanoTime <= 0 }
        due.dropLast(1).forEach { it.stop() }
        due.lastOrNull()?.stop(event.error)
        // These began just too late for the call.
        take { it.failure != null }.forEach { it.stop() }
    }

    @Synchronized
    private fun take(isDue: (RequestObservation) -> Boolean) = observations.filter(isDue).also(observations::removeAll)
}
