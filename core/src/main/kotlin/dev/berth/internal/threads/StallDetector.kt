package dev.berth.internal.threads

import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicLong

/**
 * Notices a loop's task that does not return, as when a listener or a cookie jar blocks though it should not. That
 * task keeps its thread, and [replaceThread] gives the loop another. It looks only while there are tasks.
 */
internal class StallDetector(private val timer: ScheduledExecutorService, private val replaceThread: () -> Unit) {
    /** Counts each start and each end of a task, so it is odd during one. */
    private val steps = AtomicLong()
    private val isLooking = AtomicBoolean()
    private var runner: Thread? = null

    /** Returns false if this thread has been replaced meanwhile. */
    fun run(task: Runnable): Boolean {
        runner = Thread.currentThread()
        val step = steps.incrementAndGet()
        if (!isLooking.get()) startLooking()
        runReporting(task)
        return steps.compareAndSet(step, step + 1)
    }

    private fun startLooking() {
        if (isLooking.compareAndSet(false, true)) lookAgain(steps.get(), PATIENCE_MILLIS)
    }

    private fun lookAgain(seen: Long, millis: Long) {
        timer.schedule({ look(seen) }, millis, TimeUnit.MILLISECONDS)
    }

    private fun look(seen: Long) {
        val now = steps.get()
        val isWaiting = runner?.state != Thread.State.RUNNABLE
        when {
            now != seen -> lookAgain(now, PATIENCE_MILLIS)

            now % 2 == 0L -> {
                isLooking.set(false)
                if (steps.get() != now) startLooking()
            }

            steps.compareAndSet(now, now + 1) -> {
                // The next task may well block in the same way, and is given less time.
                lookAgain(now + 2, if (isWaiting) SHORT_PATIENCE_MILLIS else PATIENCE_MILLIS)
                replaceThread()
            }

            else -> lookAgain(now, PATIENCE_MILLIS)
        }
    }

    private companion object {
        const val PATIENCE_MILLIS = 25L
        const val SHORT_PATIENCE_MILLIS = 2L
    }
}
