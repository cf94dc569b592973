package dev.berth.micrometer

import dev.berth.ClientSettings
import dev.berth.futures.ClientSettingsBuilder
import dev.berth.micrometer.internal.Observing
import io.micrometer.observation.ObservationRegistry

/**
 * Makes each call an observation called `berth.client.requests`, which spans its redirects, retries and body. The
 * parent is the observation that is current on the thread which starts the call. The registry's handlers run inside
 * the engine, so they must not block.
 */
public class BerthObservations(private val registry: ObservationRegistry) {
    /** Adds a call hook to [settings]. It overrides an earlier installation. */
    @JvmSynthetic
    public fun installOn(settings: ClientSettings) {
        settings.callHooks += Observing(registry)
    }

    /** Adds a call hook to [builder], and returns it. It overrides an earlier installation. */
    public fun <B : ClientSettingsBuilder<*>> installOn(builder: B): B =
        builder.apply { addCallHook(Observing(registry)) }
}
