package dev.berth.internal.pool

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.message.ResponseHead
import java.util.function.Predicate
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

private const val DEFAULT_SLOTS = 32
private const val DEFAULT_MULTIPLEXED_SLOTS = 256

/** The pool's settings, with their defaults and checks. `PoolSettings` says what they mean. */
internal data class PoolLimits(
    var chosenSlots: Int? = null,
    var maxCalls: Int? = null,
    var maxWaiters: Int? = null,
    var maxIdleTime: Duration = 30.seconds,
    var maxIdleConnections: Int = 256,
    var maxConnectionAge: Duration = Duration.INFINITE,
    var maxConnectionUses: Int? = null,
    var keepConnectionIf: Predicate<ResponseHead>? = null,
) {
    val slotsPerHost: Int get() = chosenSlots ?: DEFAULT_SLOTS
    val slotsPerMultiplexedHost: Int get() = chosenSlots ?: DEFAULT_MULTIPLEXED_SLOTS

    /** A copy that nobody changes. */
    fun checked(): PoolLimits = copy().apply {
        slotsPerHost.requireAtLeast(1, "slotsPerHost")
        maxCalls?.requireAtLeast(1, "maxCalls")
        maxWaiters?.requireAtLeast(0, "maxWaiters")
        maxIdleTime.requireAtLeast(Duration.ZERO, "maxIdleTime")
        maxIdleConnections.requireAtLeast(0, "maxIdleConnections")
        maxConnectionAge.requirePositive("maxConnectionAge")
        maxConnectionUses?.requireAtLeast(1, "maxConnectionUses")
    }
}
