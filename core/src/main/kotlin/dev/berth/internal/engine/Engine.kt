package dev.berth.internal.engine

import dev.berth.internal.dial.Network
import dev.berth.internal.pool.ConnectionPool
import dev.berth.internal.proxy.DefaultProxies
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.ExpiringMap
import dev.berth.internal.url.Origin
import dev.berth.message.HttpVersion
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.hours

/** What a client shares with those derived from it. */
internal class Engine(val network: Network, val pool: ConnectionPool) : AutoCloseable {
    val threads: Threads = network.threads
    val defaultProxies: DefaultProxies = DefaultProxies(threads.lookupScope, threads.clock)
    val scheduler: TimeoutScheduler = TimeoutScheduler(threads)
    val openResponses: OpenResponses = OpenResponses(threads)

    /** How many validations a cache is running in the background. */
    val cacheRefreshes: AtomicInteger = AtomicInteger()

    /** The origins that have asked for an older version with `HTTP_1_1_REQUIRED`. */
    val requiredVersions: ExpiringMap<Origin, HttpVersion> =
        ExpiringMap(maxSize = 1024, lifetime = 1.hours, threads.clock)

    fun evictAll() {
        network.forgetAddresses()
        pool.evictAll()
    }

    override fun close() {
        pool.close()
        threads.close()
    }
}
