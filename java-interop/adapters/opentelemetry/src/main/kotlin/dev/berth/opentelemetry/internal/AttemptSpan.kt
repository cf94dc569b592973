package dev.berth.opentelemetry.internal

import dev.berth.message.CallObserver
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import io.opentelemetry.api.common.Attributes
import io.opentelemetry.api.trace.SpanKind
import io.opentelemetry.api.trace.StatusCode
import io.opentelemetry.context.Context
import java.net.InetSocketAddress
import java.time.Instant
import java.util.concurrent.CancellationException

private val KNOWN_METHODS = setOf("GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT", "OPTIONS", "TRACE", "PATCH")
private const val NANOS_PER_SECOND = 1e9

/** The span and the duration of one attempt, by the stable semantic conventions for HTTP clients. */
internal class AttemptSpan(private val instruments: Instruments, parent: Context, request: Request, resends: Long) :
    CallObserver.Attempt {
    private val startedAt = System.nanoTime()
    private val startTime = Instant.now()
    private val knownMethod = request.method.takeIf { it in KNOWN_METHODS }

    /** What the span shares with the metric, so nothing here may vary from call to call. */
    private val destination = Attributes.builder()
        .put("http.request.method", knownMethod ?: "_OTHER")
        .put("server.address", request.url.host)
        .put("server.port", request.url.port.toLong())
        .build()

    private val span = instruments.tracer.spanBuilder(knownMethod ?: "HTTP").run {
        setSpanKind(SpanKind.CLIENT)
        setParent(parent)
        setStartTimestamp(startTime)
        setAllAttributes(destination)
        setAttribute("url.full", request.url.redacted())
        if (knownMethod == null) setAttribute("http.request.method_original", request.method)
        if (resends > 0) setAttribute("http.request.resend_count", resends)
        setAllAttributes(instruments.requestHeaders.of(request.headers))
        startSpan()
    }
    private val context = parent.with(span)

    fun propagateIn(headers: Headers.Builder) =
        instruments.propagator.inject(context, headers) { carrier, name, value -> carrier?.set(name, value) }

    override fun onEnd(head: ResponseHead?, failure: Throwable?) {
        val nanos = System.nanoTime() - startedAt
        val answer = head?.let { Answer(it, instruments) }
        val error = failure?.takeIf(::isError)
        val errorType = error?.let(::typeOf) ?: answer?.errorType
        val outcome = destination.toBuilder().apply {
            answer?.let { putAll(it.outcome) }
            errorType?.let { put("error.type", it) }
        }.build()
        span.setAllAttributes(outcome)
        answer?.let { span.setAllAttributes(it.details) }
        if (errorType != null) span.setStatus(StatusCode.ERROR)
        if (error != null) span.recordException(error)
        instruments.duration.record(nanos / NANOS_PER_SECOND, outcome, context)
        span.end(startTime.plusNanos(nanos))
    }

    /** A caller may give up, and a refused status speaks for itself. */
    private fun isError(failure: Throwable) =
        failure !is CancellationException && (failure as? HttpException)?.kind != HttpException.Kind.STATUS

    private fun typeOf(error: Throwable) = (error as? HttpException)?.kind?.name ?: error.javaClass.name
}

/** What a head tells. */
private class Answer(head: ResponseHead, instruments: Instruments) {
    val errorType: String? = head.status.takeIf { it >= 400 }?.toString()

    /** For the span and the metric. */
    val outcome: Attributes = Attributes.builder()
        .put("http.response.status_code", head.status.toLong())
        .put("network.protocol.version", head.version.toString().removePrefix("HTTP/"))
        .build()

    /** For the span alone. */
    val details: Attributes = instruments.responseHeaders.of(head.headers).toBuilder().apply {
        val peer = head.transfer.connection?.remoteAddress as? InetSocketAddress
        peer?.address?.let { put("network.peer.address", it.hostAddress).put("network.peer.port", peer.port.toLong()) }
    }.build()
}
