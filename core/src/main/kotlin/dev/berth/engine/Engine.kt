package dev.berth.engine

import dev.berth.pool.Pool
import dev.berth.pool.PoolLimits
import dev.berth.transport.DefaultProxies
import dev.berth.transport.Network
import kotlin.time.Duration

/** What a client shares with those derived from it. */
internal class Engine(limits: PoolLimits, dnsCacheTime: Duration) : AutoCloseable {
    val network: Network = Network(dnsCacheTime)
    val pool: Pool = Pool(limits, network)
    val defaultProxies: DefaultProxies = DefaultProxies(network.threads.lookups)
    val watchdog: Watchdog = Watchdog(network.threads.timer)

    override fun close() {
        pool.close()
        network.close()
    }
}
