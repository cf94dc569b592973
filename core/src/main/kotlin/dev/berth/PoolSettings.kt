package dev.berth

import dev.berth.internal.engine.Engine
import dev.berth.internal.pool.PoolLimits
import dev.berth.internal.pool.SlotLimits
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.CORES
import dev.berth.message.ResponseHead
import java.util.function.Predicate
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

private const val DEFAULT_SLOTS = 32
private const val DEFAULT_HTTP_2_SLOTS = 256
private const val MAX_DEFAULT_ENGINE_THREADS = 4

/** All settings of a new client: [ClientSettings], and those of the pool, which derived clients share. */
public class PoolSettings internal constructor() : ClientSettings(null) {
    private var chosenSlots: Int? = null

    /**
     * The most calls in flight to one origin. Others wait in order. Until it is set, it is 32 for HTTP/1, and for
     * HTTP/2 as many as the server allows, up to 256. A value that you set holds for every protocol.
     */
    public var slotsPerHost: Int
        get() = chosenSlots ?: DEFAULT_SLOTS
        set(value) {
            chosenSlots = value
        }

    /** How many threads do the I/O. A connection stays with one. Default: half the cores, from 1 to 4. */
    public var engineThreads: Int = (CORES / 2).coerceIn(1, MAX_DEFAULT_ENGINE_THREADS)

    /** The most calls in flight in all. Default: no cap. */
    public var maxCalls: Int? = null

    /** The most calls that may wait for a slot; one more fails at once. Default: no bound. */
    public var maxWaiters: Int? = null

    /** How long a connection stays parked, unless the server allows less. Zero parks none. */
    public var maxIdleTime: Duration = 30.seconds

    /** The most parked connections over all hosts. The one that has idled longest goes first. Zero parks none. */
    public var maxIdleConnections: Int = 256

    /** A connection older than this takes no more requests. */
    public var maxConnectionAge: Duration = Duration.INFINITE

    /** The most requests on one connection. Default: no limit. */
    public var maxConnectionUses: Int? = null

    /** Asked after each response whether its connection may be used again. It must not block. */
    public var keepConnectionIf: Predicate<ResponseHead>? = null

    /** How long a host's addresses are remembered. */
    public var dnsCacheTime: Duration = 10.seconds

    /**
     * Whether new connections take a host's addresses in turn, passing over for 30 s one that has failed. Default:
     * false, so the resolver's order decides.
     */
    public var spreadConnections: Boolean = false

    internal fun newEngine(): Engine = Engine(
        PoolLimits(
            SlotLimits(slotsPerHost, perSharedHost = chosenSlots ?: DEFAULT_HTTP_2_SLOTS, maxCalls, maxWaiters),
            maxIdleTime,
            maxIdleConnections,
            maxConnectionAge,
            maxConnectionUses,
            keepConnectionIf,
        ),
        dnsCacheTime.requireAtLeast(Duration.ZERO, "dnsCacheTime"),
        spreadConnections,
        engineThreads.requireAtLeast(1, "engineThreads"),
    )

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
