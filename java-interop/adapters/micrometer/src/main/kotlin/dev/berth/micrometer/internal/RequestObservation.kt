package dev.berth.micrometer.internal

import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import io.micrometer.core.instrument.binder.http.Outcome
import io.micrometer.observation.Observation
import io.micrometer.observation.ObservationRegistry
import io.micrometer.observation.transport.Kind
import io.micrometer.observation.transport.Propagator
import io.micrometer.observation.transport.RequestReplySenderContext
import java.util.concurrent.CancellationException
import java.util.concurrent.atomic.AtomicBoolean

private val KNOWN_METHODS = setOf("GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT", "OPTIONS", "TRACE", "PATCH")
private const val NONE = "none"

/** One started observation, and its keys. */
internal class RequestObservation(registry: ObservationRegistry, parent: Observation?, request: Request) {
    val startedAt: Long = System.nanoTime()
    private val hasStopped = AtomicBoolean()
    private val builder = request.newBuilder()
    private val observation = Observation.createNotStarted("berth.client.requests", { contextUnder(parent) }, registry)

    /** Not the response itself, which is only released after being dropped if it can be collected. */
    @Volatile
    private var status: Int? = null

    /** What the interceptor saw. */
    @Volatile
    var failure: Throwable? = null

    init {
        val method = request.method.takeIf { it in KNOWN_METHODS }
        val template = request.pathTemplate ?: parent?.springTemplateOf(request.url)
        observation
            // Also when there is none, since what is current on this thread has nothing to do with the call.
            .parentObservation(parent)
            .contextualName(listOfNotNull(method ?: "HTTP", template).joinToString(" "))
            .lowCardinalityKeyValue("method", method ?: "OTHER")
            .lowCardinalityKeyValue("uri", template ?: NONE)
            .highCardinalityKeyValue("server.address", request.url.host)
            .highCardinalityKeyValue("url.full", request.url.redacted())
            .start()
    }

    /** The request, with the headers that the handlers have set. */
    fun outgoing(): Request = builder.build()

    fun answered(response: ResponseHead) {
        status = response.status
    }

    /** Only the first stop counts. [cause] takes the place of [failure]. */
    fun stop(cause: Throwable? = null) {
        if (!hasStopped.compareAndSet(false, true)) return
        // A refused status speaks for itself.
        val problem = (cause ?: failure)?.takeUnless { (it as? HttpException)?.kind == HttpException.Kind.STATUS }
        val code = status ?: (problem as? HttpException)?.head?.status
        val outcome = if (problem == null && code != null) Outcome.forStatus(code) else Outcome.UNKNOWN
        observation
            .lowCardinalityKeyValue("status", code?.toString() ?: NONE)
            .lowCardinalityKeyValue("outcome", outcome.name)
            .lowCardinalityKeyValue("failure", nameOf(problem))
        try {
            if (problem != null && problem !is CancellationException) observation.error(problem)
        } finally {
            observation.stop()
        }
    }

    private fun contextUnder(parent: Observation?): Observation.Context {
        val setter = Propagator.Setter<Request.Builder> { carrier, name, value -> carrier?.header(name, value) }
        return RequestReplySenderContext<Request.Builder, Any>(setter, Kind.CLIENT).apply {
            setCarrier(builder)
            parentObservation = parent
        }
    }

    private fun nameOf(problem: Throwable?) = when (problem) {
        null -> NONE
        is HttpException -> problem.kind.name
        is CancellationException -> "CANCELLED"
        else -> "OTHER"
    }
}
