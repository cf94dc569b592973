package dev.berth.chain

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.time.ExpiringMap
import dev.berth.internal.time.SystemClock
import dev.berth.internal.url.Origin
import kotlin.time.Duration.Companion.minutes

/**
 * Bounds the retries to each origin, so that they cannot multiply an outage. An origin has `reserve` retries in hand,
 * which are restored each minute, and each call that may retry earns it `ratio` of one, up to `reserve`. A call that
 * finds none ends as if `maxRetries` were reached. Clients may share a budget.
 */
public class RetryBudget @JvmOverloads constructor(private val ratio: Double = 0.1, private val reserve: Int = 10) {
    /** Only origins that have retried in the last minute. */
    private val balances = ExpiringMap<Origin, Balance>(maxSize = 1024, lifetime = 1.minutes, SystemClock)

    init {
        require(ratio in 0.0..1.0) { "ratio must be from 0 to 1, but is $ratio" }
        reserve.requireAtLeast(1, "reserve")
    }

    @JvmSynthetic
    internal fun deposit(origin: Origin) {
        val balance = balances[origin] ?: return
        synchronized(this) { balance.retries = minOf(balance.retries + ratio, reserve.toDouble()) }
    }

    @JvmSynthetic
    @Synchronized
    internal fun withdraw(origin: Origin): Boolean {
        val balance = balances[origin] ?: Balance(reserve.toDouble()).also { balances[origin] = it }
        // Ten tenths add up to a little less than one.
        return (balance.retries >= 1 - 1e-9).also { if (it) balance.retries -= 1 }
    }

    private class Balance(var retries: Double)
}
