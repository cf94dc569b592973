package dev.berth.micrometer

import dev.berth.HttpClient
import dev.berth.dump.ClientDump
import dev.berth.dump.UpstreamState
import dev.berth.futures.FutureClient
import dev.berth.pool.HostUsage
import io.micrometer.core.instrument.Gauge
import io.micrometer.core.instrument.MeterRegistry
import io.micrometer.core.instrument.binder.MeterBinder
import java.util.concurrent.ConcurrentLinkedQueue

/**
 * Gauges for the slots, the waiters and the park of a client's pool, and for its upstreams, each summed over all
 * origins and tagged with the name of the `pool`. A registry keeps the client reachable until this is closed.
 */
public class BerthPoolMetrics private constructor(
    private val pool: String,
    private val snapshot: () -> Map<String, HostUsage>,
    private val dump: () -> ClientDump,
) : MeterBinder,
    AutoCloseable {
    private val bound = ConcurrentLinkedQueue<Pair<MeterRegistry, Gauge>>()

    /** Gauges for the pool of [client]. Each pool in a registry needs a name of its own. */
    public constructor(client: HttpClient, pool: String) : this(pool, client::snapshot, client::dump)

    /** Gauges for the pool of [client]. Each pool in a registry needs a name of its own. */
    public constructor(client: FutureClient, pool: String) : this(pool, client::snapshot, client::dump)

    /** Registers `berth.pool.active`, `berth.pool.waiting`, `berth.pool.parked` and `berth.upstreams`. */
    override fun bindTo(registry: MeterRegistry) {
        fun gauge(name: String, description: String, count: (HostUsage) -> Int) {
            val builder = Gauge.builder(name) { snapshot().values.sumOf(count) }
            bound += registry to builder.description(description).tag("pool", pool).register(registry)
        }
        gauge("berth.pool.active", "Calls that hold a slot", HostUsage::active)
        gauge("berth.pool.waiting", "Calls that wait for a slot", HostUsage::waiting)
        gauge("berth.pool.parked", "Idle connections", HostUsage::parked)
        for (condition in UpstreamState.Condition.entries) {
            val builder = Gauge.builder("berth.upstreams") { dump().upstreams.count { it.condition == condition } }
            bound += registry to builder
                .description("Balanced instances, and origins that are held back")
                .tags("pool", pool, "condition", condition.name)
                .register(registry)
        }
    }

    /** Removes the gauges from their registries, and leaves the client open. */
    override fun close() {
        for ((registry, gauge) in generateSequence(bound::poll)) registry.remove(gauge)
    }
}
