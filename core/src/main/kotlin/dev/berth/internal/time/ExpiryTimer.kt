package dev.berth.internal.time

import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.milliseconds

/**
 * One timer for many expiries. It sleeps until the earliest moment it was told of, then runs [round], which deals
 * with whatever is due and returns the next such moment. With nothing to wait for, it does not run at all.
 */
internal class ExpiryTimer(
    private val scope: CoroutineScope,
    private val timer: Timer,
    private val round: (now: Long) -> Long,
) {
    @Volatile
    private var runsAt = NEVER
    private var sleeper: Job? = null

    @Volatile
    private var restsUntil = 0L

    /** Only a read when the timer is already set for an earlier moment, as it nearly always is. */
    fun runBy(moment: Long) {
        if (moment < runsAt) reset(moment)
    }

    @Synchronized
    private fun reset(moment: Long) {
        if (moment >= runsAt) return
        runsAt = moment
        sleeper?.cancel()
        sleeper = scope.launch {
            timer.sleepUntil(maxOf(moment, restsUntil))
            synchronized(this@ExpiryTimer) { runsAt = NEVER }
            val now = timer.now()
            restsUntil = now.after(SHORTEST_SLEEP)
            runBy(round(now))
        }
    }

    private companion object {
        /** A round visits everything, so expiries that lie close together share one. */
        val SHORTEST_SLEEP = 5.milliseconds
    }
}
