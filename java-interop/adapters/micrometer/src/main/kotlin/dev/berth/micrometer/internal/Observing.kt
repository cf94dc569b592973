package dev.berth.micrometer.internal

import dev.berth.chain.CallHook
import dev.berth.message.Request
import io.micrometer.observation.ObservationRegistry

/** One installation. All use one name for their observers, so the last displaces the others. */
internal class Observing(private val registry: ObservationRegistry) : CallHook {
    override fun beforeCall(request: Request): Request {
        val parent = registry.currentObservation
        return request.with { observer("dev.berth.micrometer") { RequestObservation(registry, parent, it) } }
    }
}
