package dev.berth.opentelemetry.internal

import dev.berth.message.Headers
import io.opentelemetry.api.OpenTelemetry
import io.opentelemetry.api.common.AttributeKey
import io.opentelemetry.api.common.Attributes
import io.opentelemetry.api.metrics.DoubleHistogram
import io.opentelemetry.api.metrics.LongCounter
import io.opentelemetry.api.trace.Tracer
import io.opentelemetry.context.propagation.TextMapPropagator

private const val SCOPE = "dev.berth.opentelemetry"
private const val SCHEMA = "https://opentelemetry.io/schemas/1.37.0"
private val VERSION = Instruments::class.java.getResource("/dev/berth/opentelemetry/version.txt")?.readText()?.trim()
private val BUCKETS = listOf(0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1.0, 2.5, 5.0, 7.5, 10.0)
private val SECRET_HEADERS = setOf("authorization", "proxy-authorization", "cookie", "set-cookie")

/** What all spans are made with. */
internal class Instruments(openTelemetry: OpenTelemetry, requestHeaders: List<String>, responseHeaders: List<String>) {
    val requestHeaders: RecordedHeaders = RecordedHeaders("http.request.header", requestHeaders)
    val responseHeaders: RecordedHeaders = RecordedHeaders("http.response.header", responseHeaders)
    val propagator: TextMapPropagator = openTelemetry.propagators.textMapPropagator

    val tracer: Tracer = openTelemetry.tracerBuilder(SCOPE)
        .setSchemaUrl(SCHEMA)
        .apply { VERSION?.let(::setInstrumentationVersion) }
        .build()

    private val meter = openTelemetry.meterBuilder(SCOPE)
        .setSchemaUrl(SCHEMA)
        .apply { VERSION?.let(::setInstrumentationVersion) }
        .build()

    val decisions: LongCounter = meter.counterBuilder("berth.client.decisions")
        .setDescription("What the client did about its upstreams.")
        .setUnit("{decision}")
        .build()

    val duration: DoubleHistogram = meter.histogramBuilder("http.client.request.duration")
        .setDescription("Duration of HTTP client requests.")
        .setUnit("s")
        .setExplicitBucketBoundariesAdvice(BUCKETS)
        .build()
}

/** The headers that the user asked to see on spans. */
internal class RecordedHeaders(prefix: String, names: List<String>) {
    private val keys = names.map(String::lowercase).associateWith { name ->
        require(name !in SECRET_HEADERS) { "The header $name holds secrets, so it cannot be put on spans" }
        AttributeKey.stringArrayKey("$prefix.$name")
    }

    fun of(headers: Headers): Attributes = Attributes.builder().apply {
        for ((name, key) in keys) if (name in headers) put(key, headers.all(name))
    }.build()
}
