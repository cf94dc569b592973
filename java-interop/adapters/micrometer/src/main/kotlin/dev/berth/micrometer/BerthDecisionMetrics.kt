package dev.berth.micrometer

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import io.micrometer.core.instrument.Counter
import io.micrometer.core.instrument.MeterRegistry
import io.micrometer.core.instrument.binder.MeterBinder
import java.util.concurrent.ConcurrentHashMap

private val DECISIONS = setOf(
    CallEvent.Type.INSTANCE_EJECTED,
    CallEvent.Type.INSTANCE_RESTORED,
    CallEvent.Type.CIRCUIT_OPENED,
    CallEvent.Type.CIRCUIT_CLOSED,
    CallEvent.Type.ORIGIN_PAUSED,
    CallEvent.Type.THROTTLED,
    CallEvent.Type.HEDGING,
    CallEvent.Type.RELOAD_FAILED,
    CallEvent.Type.TLS_FILES_RELOADED,
)

/**
 * Counts ejections, circuit openings, pauses, hedges and reloads, tagged with the name of the `pool`. Bind it to a
 * registry, and add it to a client's listeners.
 */
public class BerthDecisionMetrics(private val pool: String) :
    MeterBinder,
    CallListener {
    private val counters = ConcurrentHashMap<MeterRegistry, Map<CallEvent.Type, Counter>>()

    /** Registers `berth.client.decisions` for each `decision`, so that a rate can be taken from the first one on. */
    override fun bindTo(registry: MeterRegistry) {
        counters[registry] = DECISIONS.associateWith { type ->
            Counter.builder("berth.client.decisions")
                .description("What the client did about its upstreams")
                .tags("pool", pool, "decision", type.name)
                .register(registry)
        }
    }

    override fun onEvent(event: CallEvent) {
        if (event.type in DECISIONS) counters.values.forEach { it[event.type]?.increment() }
    }
}
