package dev.berth.micrometer

import dev.berth.ClientSettings
import dev.berth.futures.ClientSettingsBuilder
import dev.berth.micrometer.internal.Observing
import io.micrometer.observation.ObservationRegistry

/**
 * Makes each call an observation called `berth.client.requests`, which spans its redirects, retries and body. The
 * parent is the observation that is current on the thread which starts the call.
 */
public class BerthObservations(private val registry: ObservationRegistry) {
    /**
     * Adds a call hook, an interceptor and a listener to [settings]. It overrides an earlier installation. Observations
     * are stopped inside the engine, so the registry's handlers must not block.
     */
    @JvmSynthetic
    public fun installOn(settings: ClientSettings) {
        val observing = Observing(registry)
        settings.callHooks += observing
        settings.interceptors += observing
        settings.listeners += observing
    }

    /**
     * Adds a call hook, an interceptor and a listener to [builder], and returns it. It overrides an earlier
     * installation. Observations are stopped on the client's executor, which may be after a call's future completes.
     */
    public fun <B : ClientSettingsBuilder<*>> installOn(builder: B): B = builder.apply {
        val observing = Observing(registry)
        addCallHook(observing)
        addInterceptor(observing)
        addListener(observing)
    }
}
