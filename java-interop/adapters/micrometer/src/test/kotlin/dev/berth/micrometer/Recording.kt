package dev.berth.micrometer

import dev.berth.HttpClient
import dev.berth.testing.awaitThat
import io.micrometer.core.instrument.MeterRegistry
import io.micrometer.core.instrument.Timer
import io.micrometer.observation.Observation
import io.micrometer.observation.ObservationHandler
import io.micrometer.observation.ObservationRegistry
import io.micrometer.observation.transport.SenderContext
import kotlinx.coroutines.runBlocking
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.TimeUnit.NANOSECONDS

/** A registry that keeps the observations of calls, and gives their requests a header. */
class Recording : ObservationHandler<SenderContext<Any>> {
    private val started = CopyOnWriteArrayList<Observation.Context>()
    private val stopped = CopyOnWriteArrayList<Observation.Context>()

    val registry: ObservationRegistry =
        ObservationRegistry.create().also { it.observationConfig().observationHandler(this) }

    val open: Int get() = started.size - stopped.size

    /** Waits until all observations have stopped, and requires that each did so once. */
    suspend fun observations(): List<Observation.Context> {
        awaitThat("each observation has stopped once") { open == 0 && stopped.containsAll(started) }
        return started.toList()
    }

    suspend fun outcomes(): List<String> =
        observations().map { "${it.tag("status")} ${it.tag("outcome")} ${it.tag("failure")}" }

    override fun onStart(context: SenderContext<Any>) {
        context.setter.set(context.carrier, "X-Trace", "7")
        started += context
    }

    override fun onStop(context: SenderContext<Any>) {
        stopped += context
    }

    override fun supportsContext(context: Observation.Context) = context is SenderContext<*>
}

fun Observation.Context.tag(name: String): String? = getLowCardinalityKeyValue(name)?.value

fun kotlinClient(observations: BerthObservations): HttpClient = HttpClient { observations.installOn(this) }

/** Waits until a call has been timed. */
fun awaitTimer(meters: MeterRegistry): Timer = runBlocking {
    fun timer() = meters.find("berth.client.requests").timer()?.takeIf { it.totalTime(NANOSECONDS) > 0 }
    awaitThat("a call is timed") { timer() != null }
    checkNotNull(timer())
}
