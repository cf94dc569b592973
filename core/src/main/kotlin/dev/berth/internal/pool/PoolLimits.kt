package dev.berth.internal.pool

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.message.ResponseHead
import java.util.function.Predicate
import kotlin.time.Duration

/** The pool's settings, frozen and checked. */
internal class PoolLimits(
    val slotsPerHost: Int,
    val slotsPerHttp2Host: Int,
    val maxCalls: Int?,
    val maxWaiters: Int?,
    val maxIdleTime: Duration,
    val maxConnectionAge: Duration,
    val maxConnectionUses: Int?,
    val keepConnectionIf: Predicate<ResponseHead>?,
) {
    init {
        slotsPerHost.requireAtLeast(1, "slotsPerHost")
        maxCalls?.requireAtLeast(1, "maxCalls")
        maxWaiters?.requireAtLeast(0, "maxWaiters")
        maxIdleTime.requireAtLeast(Duration.ZERO, "maxIdleTime")
        maxConnectionAge.requirePositive("maxConnectionAge")
        maxConnectionUses?.requireAtLeast(1, "maxConnectionUses")
    }
}
