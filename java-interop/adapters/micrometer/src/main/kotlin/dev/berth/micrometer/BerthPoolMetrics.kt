package dev.berth.micrometer

import dev.berth.HttpClient
import dev.berth.futures.FutureClient
import dev.berth.pool.HostUsage
import io.micrometer.core.instrument.Gauge
import io.micrometer.core.instrument.MeterRegistry
import io.micrometer.core.instrument.binder.MeterBinder
import java.util.concurrent.ConcurrentLinkedQueue

/**
 * Gauges for the slots, the waiters and the park of a client's pool, each summed over all origins and tagged with the
 * name of the `pool`. A registry keeps the client reachable until this is closed.
 */
public class BerthPoolMetrics private constructor(
    private val pool: String,
    private val snapshot: () -> Map<String, HostUsage>,
) : MeterBinder,
    AutoCloseable {
    private val bound = ConcurrentLinkedQueue<Pair<MeterRegistry, Gauge>>()

    /** Gauges for the pool of [client]. Each pool in a registry needs a name of its own. */
    public constructor(client: HttpClient, pool: String) : this(pool, client::snapshot)

    /** Gauges for the pool of [client]. Each pool in a registry needs a name of its own. */
    public constructor(client: FutureClient, pool: String) : this(pool, client::snapshot)

    /** Registers `berth.pool.active`, `berth.pool.waiting` and `berth.pool.parked`. */
    override fun bindTo(registry: MeterRegistry) {
        fun gauge(name: String, description: String, count: (HostUsage) -> Int) {
            val builder = Gauge.builder(name) { snapshot().values.sumOf(count) }
            bound += registry to builder.description(description).tag("pool", pool).register(registry)
        }
        gauge("berth.pool.active", "Calls that hold a slot", HostUsage::active)
        gauge("berth.pool.waiting", "Calls that wait for a slot", HostUsage::waiting)
        gauge("berth.pool.parked", "Idle connections", HostUsage::parked)
    }

    /** Removes the gauges from their registries, and leaves the client open. */
    override fun close() {
        for ((registry, gauge) in generateSequence(bound::poll)) registry.remove(gauge)
    }
}
