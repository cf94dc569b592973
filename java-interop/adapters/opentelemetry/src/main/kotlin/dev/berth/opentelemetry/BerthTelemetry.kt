package dev.berth.opentelemetry

import dev.berth.ClientSettings
import dev.berth.futures.ClientSettingsBuilder
import dev.berth.opentelemetry.internal.Instruments
import dev.berth.opentelemetry.internal.Tracing
import io.opentelemetry.api.OpenTelemetry

/**
 * Gives each attempt on the network a client span and an entry in `http.client.request.duration`, and sends the span's
 * context with the request. The parent is the context that is current on the thread which starts the call.
 *
 * The values of [requestHeaders] and [responseHeaders] are put on the spans. Throws [IllegalArgumentException] if one
 * of them is a standard header for credentials or cookies.
 */
public class BerthTelemetry(openTelemetry: OpenTelemetry, requestHeaders: List<String>, responseHeaders: List<String>) {
    private val instruments = Instruments(openTelemetry, requestHeaders, responseHeaders)

    /** Telemetry that records no headers. */
    public constructor(openTelemetry: OpenTelemetry) : this(openTelemetry, emptyList(), emptyList())

    /** Adds a call hook, a network interceptor and a listener to [settings]. It overrides an earlier installation. */
    @JvmSynthetic
    public fun installOn(settings: ClientSettings) {
        val tracing = Tracing(instruments)
        settings.callHooks += tracing
        settings.networkInterceptors += tracing
        settings.listeners += tracing
    }

    /**
     * Adds a call hook, a network interceptor and a listener to [builder], and returns it. It overrides an earlier
     * installation. Spans are ended on the client's executor, with the time at which their attempts really ended.
     */
    public fun <B : ClientSettingsBuilder<*>> installOn(builder: B): B = builder.apply {
        val tracing = Tracing(instruments)
        addCallHook(tracing)
        addNetworkInterceptor(tracing)
        addListener(tracing)
    }
}
