package dev.berth.internal.threads

import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.yield

/** Keeps a loop that a fast peer never makes wait from ignoring cancellation or holding its thread for good. */
internal class PeriodicYield {
    private var steps = 0

    suspend inline fun step() {
        if (isTimeToYield()) yield() else currentCoroutineContext().ensureActive()
    }

    fun isTimeToYield(): Boolean = ++steps % STEPS_BETWEEN_YIELDS == 0

    private companion object {
        const val STEPS_BETWEEN_YIELDS = 32
    }
}
