package dev.berth.micrometer.internal

import dev.berth.message.CallObserver
import dev.berth.message.Headers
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

private val KNOWN_METHODS = setOf("GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT", "OPTIONS", "TRACE", "PATCH")
private const val NONE = "none"

/** One started observation, and its keys. */
internal class RequestObservation(registry: ObservationRegistry, parent: Observation?, private val request: Request) :
    CallObserver.Call() {
    private val propagated = ArrayList<Pair<String, String>>()
    private val observation = Observation.createNotStarted("berth.client.requests", { contextUnder(parent) }, registry)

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

    /** Each attempt gets the headers that the handlers propagate. */
    override fun onAttempt(request: Request, headers: Headers.Builder): CallObserver.Attempt? {
        for ((name, value) in propagated) headers.set(name, value)
        return null
    }

    override fun onEnd(head: ResponseHead?, failure: Throwable?) {
        // A refused status speaks for itself.
        val problem = failure?.takeUnless { (it as? HttpException)?.kind == HttpException.Kind.STATUS }
        val code = head?.status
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
        val setter = Propagator.Setter<Request> { _, name, value -> propagated += name to value }
        return RequestReplySenderContext<Request, Any>(setter, Kind.CLIENT).apply {
            setCarrier(request)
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
