@file:JvmName("Observations")

package dev.berth.spring

import dev.berth.ClientSettings
import dev.berth.chain.CallHook
import dev.berth.message.Request
import dev.berth.micrometer.BerthObservations
import io.micrometer.observation.ObservationRegistry
import java.util.function.Predicate

/** Installs [BerthObservations] for all calls but the [exempt]. Java can install them only on its own builders. */
internal fun observeExcept(settings: ClientSettings, registry: ObservationRegistry, exempt: Predicate<Request>) {
    BerthObservations(registry).installOn(settings)
    val observing = settings.callHooks.removeAt(settings.callHooks.lastIndex)
    settings.callHooks += CallHook { request -> if (exempt.test(request)) request else observing.beforeCall(request) }
}
