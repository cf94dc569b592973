package dev.berth.opentelemetry

import dev.berth.testing.awaitThat
import io.opentelemetry.api.baggage.propagation.W3CBaggagePropagator
import io.opentelemetry.api.trace.Span
import io.opentelemetry.api.trace.SpanKind
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator
import io.opentelemetry.context.Context
import io.opentelemetry.context.propagation.ContextPropagators
import io.opentelemetry.context.propagation.TextMapPropagator
import io.opentelemetry.sdk.OpenTelemetrySdk
import io.opentelemetry.sdk.metrics.SdkMeterProvider
import io.opentelemetry.sdk.metrics.data.HistogramPointData
import io.opentelemetry.sdk.metrics.data.LongPointData
import io.opentelemetry.sdk.testing.exporter.InMemoryMetricReader
import io.opentelemetry.sdk.trace.ReadWriteSpan
import io.opentelemetry.sdk.trace.ReadableSpan
import io.opentelemetry.sdk.trace.SdkTracerProvider
import io.opentelemetry.sdk.trace.SpanProcessor
import io.opentelemetry.sdk.trace.data.SpanData
import java.util.concurrent.CopyOnWriteArrayList

/** An SDK that keeps its client spans and durations in memory. */
class Recording : SpanProcessor {
    private val started = CopyOnWriteArrayList<ReadableSpan>()
    private val metrics = InMemoryMetricReader.create()
    private val propagator =
        TextMapPropagator.composite(W3CTraceContextPropagator.getInstance(), W3CBaggagePropagator.getInstance())

    val sdk: OpenTelemetrySdk = OpenTelemetrySdk.builder()
        .setTracerProvider(SdkTracerProvider.builder().addSpanProcessor(this).build())
        .setMeterProvider(SdkMeterProvider.builder().registerMetricReader(metrics).build())
        .setPropagators(ContextPropagators.create(propagator))
        .build()

    val open: Int get() = started.count { !it.hasEnded() }

    val durations: List<HistogramPointData> get() = metrics.collectAllMetrics().flatMap { it.histogramData.points }

    val counts: List<LongPointData> get() = metrics.collectAllMetrics().flatMap { it.longSumData.points }

    fun newParent(): Span = sdk.getTracer("test").spanBuilder("parent").startSpan()

    /** Waits until all spans have ended. The SDK ignores a second end, but the histogram would show it. */
    suspend fun spans(): List<SpanData> {
        awaitThat("each span has ended once") { open == 0 && durations.sumOf { it.count } == started.size.toLong() }
        return started.map { it.toSpanData() }
    }

    /** Each span's status code and `error.type`. */
    suspend fun outcomes(): List<String> =
        spans().map { listOfNotNull(it["http.response.status_code"], it["error.type"]).joinToString(" ") }

    override fun onStart(parentContext: Context, span: ReadWriteSpan) {
        if (span.kind == SpanKind.CLIENT) started += span
    }

    override fun onEnd(span: ReadableSpan) = Unit

    override fun isStartRequired() = true

    override fun isEndRequired() = false
}

operator fun SpanData.get(name: String): Any? = attributes.asMap().mapKeys { it.key.key }[name]
