package dev.berth

import dev.berth.internal.connection.ConnectionOpener
import dev.berth.internal.dial.Network
import dev.berth.internal.dial.TcpOpener
import dev.berth.internal.engine.Engine
import dev.berth.internal.pool.ConnectionPool
import dev.berth.internal.pool.PoolLimits
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.CORES
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.Timer
import dev.berth.message.ResponseHead
import java.util.function.Predicate
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

private const val MAX_DEFAULT_ENGINE_THREADS = 4

/** All settings of a new client: [ClientSettings], and those of the pool, which derived clients share. */
public class PoolSettings internal constructor() : ClientSettings(null) {
    private val limits = PoolLimits()

    /** The client's time, if not the system's. */
    internal var clock: Timer? = null

    /** What opens the client's connections. A further protocol wraps the one that is here. */
    internal var newOpener: (Network) -> ConnectionOpener = ::TcpOpener

    /**
     * The most calls in flight to one origin. Others wait in order. Until it is set, it is 32 for HTTP/1, and for
     * HTTP/2 as many as the server allows, up to 256. A value that you set holds for every protocol.
     */
    public var slotsPerHost: Int
        get() = limits.slotsPerHost
        set(value) {
            limits.chosenSlots = value
        }

    /** How many threads do the I/O. A connection stays with one. Default: half the cores, from 1 to 4. */
    public var engineThreads: Int = (CORES / 2).coerceIn(1, MAX_DEFAULT_ENGINE_THREADS)

    /** The most calls in flight in all. Default: no cap. */
    public var maxCalls: Int? by limits::maxCalls

    /** The most calls that may wait for a slot; one more fails at once. Default: no bound. */
    public var maxWaiters: Int? by limits::maxWaiters

    /** How long a connection stays parked, unless the server allows less. Zero parks none. Default: 30 s. */
    public var maxIdleTime: Duration by limits::maxIdleTime

    /** The most parked connections over all hosts. The one that has idled longest goes first. Default: 256. */
    public var maxIdleConnections: Int by limits::maxIdleConnections

    /** A connection older than this takes no more requests. */
    public var maxConnectionAge: Duration by limits::maxConnectionAge

    /** The most requests on one connection. Default: no limit. */
    public var maxConnectionUses: Int? by limits::maxConnectionUses

    /** Asked after each response whether its connection may be used again. It must not block. */
    public var keepConnectionIf: Predicate<ResponseHead>? by limits::keepConnectionIf

    /** How long a host's addresses are remembered. */
    public var dnsCacheTime: Duration = 10.seconds

    /**
     * Whether new connections take a host's addresses in turn, passing over for 30 s one that has failed. Default:
     * false, so the resolver's order decides.
     */
    public var spreadConnections: Boolean = false

    internal fun newEngine(): Engine {
        val threads = Threads(engineThreads.requireAtLeast(1, "engineThreads"), clock)
        val network = Network(threads, dnsCacheTime.requireAtLeast(Duration.ZERO, "dnsCacheTime"), spreadConnections)
        return Engine(network, ConnectionPool(limits.checked(), threads, newOpener(network)))
    }

    // The same durations for Java, which cannot name Kotlin's.

    @PublishedApi
    @JvmName("setMaxIdleTime")
    internal fun setJavaMaxIdleTime(value: java.time.Duration) {
        maxIdleTime = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setMaxConnectionAge")
    internal fun setJavaMaxConnectionAge(value: java.time.Duration) {
        maxConnectionAge = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setDnsCacheTime")
    internal fun setJavaDnsCacheTime(value: java.time.Duration) {
        dnsCacheTime = value.toKotlinDuration()
    }
}
