package dev.berth

import dev.berth.engine.Engine
import dev.berth.message.ResponseHead
import dev.berth.message.requireAtLeast
import dev.berth.pool.PoolLimits
import java.util.function.Predicate
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

/** All settings of a new client: [ClientSettings], and those of the pool, which derived clients share. */
public class PoolSettings internal constructor() : ClientSettings(null) {
    /** The most calls in flight to one origin. Others wait in order. */
    public var slotsPerHost: Int = 32

    /** The most calls in flight in all. Default: no cap. */
    public var maxCalls: Int? = null

    /** The most calls that may wait for a slot; one more fails at once. Default: no bound. */
    public var maxWaiters: Int? = null

    /** How long a connection stays parked, unless the server allows less. Zero parks none. */
    public var maxIdleTime: Duration = 30.seconds

    /** A connection older than this takes no more requests. */
    public var maxConnectionAge: Duration = Duration.INFINITE

    /** The most requests on one connection. Default: no limit. */
    public var maxConnectionUses: Int? = null

    /** Asked after each response whether its connection may be used again. It must not block. */
    public var keepConnectionIf: Predicate<ResponseHead>? = null

    /** How long a host's addresses are remembered. */
    public var dnsCacheTime: Duration = 10.seconds

    internal fun newEngine(): Engine = Engine(
        PoolLimits(
            slotsPerHost,
            maxCalls,
            maxWaiters,
            maxIdleTime,
            maxConnectionAge,
            maxConnectionUses,
            keepConnectionIf,
        ),
        dnsCacheTime.requireAtLeast(Duration.ZERO, "dnsCacheTime"),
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
