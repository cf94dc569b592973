package dev.berth.internal.engine

import dev.berth.internal.connection.ExpiringMap
import dev.berth.internal.connection.Network
import dev.berth.internal.pool.ConnectionPool
import dev.berth.internal.pool.PoolLimits
import dev.berth.internal.proxy.DefaultProxies
import dev.berth.internal.threads.Threads
import dev.berth.internal.url.Origin
import dev.berth.message.HttpVersion
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours

/** What a client shares with those derived from it. */
internal class Engine(limits: PoolLimits, dnsCacheTime: Duration, spreadsConnections: Boolean, loopCount: Int) :
    AutoCloseable {
    val threads: Threads = Threads(loopCount)
    val network: Network = Network(threads, dnsCacheTime, spreadsConnections)
    val pool: ConnectionPool = ConnectionPool(limits, network)
    val defaultProxies: DefaultProxies = DefaultProxies(threads.lookupScope)
    val scheduler: TimeoutScheduler = TimeoutScheduler(threads)
    val openResponses: OpenResponses = OpenResponses(threads)

    /** How many validations a cache is running in the background. */
    val cacheRefreshes: AtomicInteger = AtomicInteger()

    /** The origins that have asked for an older version with `HTTP_1_1_REQUIRED`. */
    val requiredVersions: ExpiringMap<Origin, HttpVersion> = ExpiringMap(maxSize = 1024, lifetime = 1.hours)

    override fun close() {
        pool.close()
        threads.close()
    }
}
