package dev.berth.engine

import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.pool.Pool
import dev.berth.pool.PoolLimits
import dev.berth.threads.Threads
import dev.berth.transport.DefaultProxies
import dev.berth.transport.ExpiringMap
import dev.berth.transport.Network
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours

/** What a client shares with those derived from it. */
internal class Engine(limits: PoolLimits, dnsCacheTime: Duration, loopCount: Int) : AutoCloseable {
    val threads: Threads = Threads(loopCount)
    val network: Network = Network(threads, dnsCacheTime)
    val pool: Pool = Pool(limits, network)
    val defaultProxies: DefaultProxies = DefaultProxies(threads.lookupScope)
    val watchdog: Watchdog = Watchdog(threads)

    /** The origins that have asked for an older version with `HTTP_1_1_REQUIRED`. */
    val requiredVersions: ExpiringMap<Origin, HttpVersion> = ExpiringMap(maxSize = 1024, lifetime = 1.hours)

    override fun close() {
        pool.close()
        threads.close()
    }
}
