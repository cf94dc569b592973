package dev.berth.opentelemetry

import dev.berth.ClientSettings
import dev.berth.futures.ClientSettingsBuilder
import dev.berth.opentelemetry.internal.Instruments
import dev.berth.opentelemetry.internal.Tracing
import io.opentelemetry.api.OpenTelemetry

/**
 * Gives each attempt on the network a client span and an entry in `http.client.request.duration`, and sends the span's
 * context with the request. The parent is the context that is current on the thread which starts the call. What
 * balancing, a circuit breaker, a rate limit or hedging decides is counted in `berth.client.decisions`.
 *
 * The values of [requestHeaders] and [responseHeaders] are put on the spans. Throws [IllegalArgumentException] if one
 * of them is a standard header for credentials or cookies.
 */
public class BerthTelemetry(openTelemetry: OpenTelemetry, requestHeaders: List<String>, responseHeaders: List<String>) {
    private val instruments = Instruments(openTelemetry, requestHeaders, responseHeaders)

    /** Telemetry that records no headers. */
    public constructor(openTelemetry: OpenTelemetry) : this(openTelemetry, emptyList(), emptyList())

    /** Adds a call hook to [settings]. It overrides an earlier installation. */
    @JvmSynthetic
    public fun installOn(settings: ClientSettings) {
        settings.callHooks += Tracing(instruments)
    }

    /** Adds a call hook to [builder], and returns it. It overrides an earlier installation. */
    public fun <B : ClientSettingsBuilder<*>> installOn(builder: B): B =
        builder.apply { addCallHook(Tracing(instruments)) }
}
