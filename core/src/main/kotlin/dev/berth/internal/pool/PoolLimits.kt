package dev.berth.internal.pool

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.message.ResponseHead
import java.util.function.Predicate
import kotlin.time.Duration

/** The pool's settings, frozen and checked. */
internal class PoolLimits(
    val slots: SlotLimits,
    val maxIdleTime: Duration,
    val maxIdleConnections: Int,
    val maxConnectionAge: Duration,
    val maxConnectionUses: Int?,
    val keepConnectionIf: Predicate<ResponseHead>?,
) {
    init {
        maxIdleTime.requireAtLeast(Duration.ZERO, "maxIdleTime")
        maxIdleConnections.requireAtLeast(0, "maxIdleConnections")
        maxConnectionAge.requirePositive("maxConnectionAge")
        maxConnectionUses?.requireAtLeast(1, "maxConnectionUses")
    }
}

internal class SlotLimits(val perHost: Int, val perSharedHost: Int, val maxCalls: Int?, val maxWaiters: Int?) {
    init {
        perHost.requireAtLeast(1, "slotsPerHost")
        maxCalls?.requireAtLeast(1, "maxCalls")
        maxWaiters?.requireAtLeast(0, "maxWaiters")
    }
}
