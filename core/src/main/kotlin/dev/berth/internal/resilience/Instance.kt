package dev.berth.internal.resilience

import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import kotlin.time.Duration

/** What has been seen of one instance. Its [Cluster]'s lock guards it. */
internal class Instance(val address: Origin) {
    private var lastLatency = 0L
    private var failureRate = 0.0
    private var failuresInARow = 0
    private var ejections = 0
    private var ejectedFor = Duration.ZERO

    var pending: Int = 0

    /** The number, among its cluster's, of the last request that it was given. */
    var lastTurn: Long = 0

    /** How many of its last requests it got only to show whether it has recovered. */
    var probesInARow: Int = 0

    /** The lesser of its last two, so that one slow answer counts for nothing. 0 if unknown. */
    var latency: Long = 0
        private set

    /** Null unless it is ejected. */
    var probeAt: Long? = null
        private set

    val isSound: Boolean get() = probeAt == null && failureRate <= TOLERATED_FAILURE_RATE

    /** How many requests of a good instance one of its own is worth, where the best takes [bestLatency]. */
    fun weight(bestLatency: Long): Double {
        // Differences within this are noise, and would only make the shares uneven.
        val tolerated = bestLatency * 1.5 + TOLERANCE_NANOS
        val slowness = maxOf(1.0, latency / tolerated)
        return slowness * slowness * if (failureRate > TOLERATED_FAILURE_RATE) failureRate * FAILURE_WEIGHT else 1.0
    }

    /**
     * A quick failure is no quick answer. A late request without one counts double, since it would have taken longer:
     * otherwise hedges would hide a slow instance, until they had used up their budget on it.
     */
    fun took(nanos: Long, isAnswered: Boolean) {
        if (!isAnswered && nanos <= latency) return
        val estimate = if (isAnswered) nanos else 2 * nanos
        latency = minOf(estimate, lastLatency)
        lastLatency = estimate
    }

    /** Returns how many have failed in a row. */
    fun record(hasFailed: Boolean): Int {
        failureRate += ((if (hasFailed) 1 else 0) - failureRate) * FAILURE_SMOOTHING
        failuresInARow = if (hasFailed) failuresInARow + 1 else 0
        return failuresInARow
    }

    fun eject(now: Long, time: Duration) {
        ejectedFor = time * (1 shl minOf(ejections++, MAX_DOUBLINGS))
        probeAt = now.after(ejectedFor)
    }

    /** After a probe that was given up, as one that loses to a hedge is. Otherwise each next call would be a probe. */
    fun postponeProbe(now: Long) {
        if (probeAt != null) probeAt = now.after(ejectedFor)
    }

    fun restore() {
        probeAt = null
        ejections = 0
        failureRate = 0.0
        failuresInARow = 0
        latency = 0
        lastLatency = 0
    }

    private companion object {
        const val TOLERANCE_NANOS = 10e6
        const val FAILURE_SMOOTHING = 0.2

        /** Just above what one failure causes. */
        const val TOLERATED_FAILURE_RATE = 0.25
        const val FAILURE_WEIGHT = 100
        const val MAX_DOUBLINGS = 4
    }
}
