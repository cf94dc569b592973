package dev.berth.internal.threads

import dev.berth.internal.time.SystemClock
import dev.berth.internal.time.Timer
import java.util.concurrent.ScheduledFuture
import java.util.concurrent.ScheduledThreadPoolExecutor
import java.util.concurrent.TimeUnit

/** How long a thread with no work stays. */
internal const val IDLE_MILLIS: Long = 10_000

/** A timer whose one thread starts on first use, and ends when nothing has been due for a while. */
internal open class TimerThread(name: String) :
    ScheduledThreadPoolExecutor(1),
    Timer {
    @Volatile
    var thread: Thread? = null
        private set

    init {
        setThreadFactory { task -> Thread(task, name).apply { isDaemon = true }.also { thread = it } }
        removeOnCancelPolicy = true
        setKeepAliveTime(IDLE_MILLIS, TimeUnit.MILLISECONDS)
        allowCoreThreadTimeOut(true)
    }

    override fun now(): Long = SystemClock.now()

    override fun schedule(moment: Long, task: Runnable): ScheduledFuture<*> =
        schedule(task, moment - now(), TimeUnit.NANOSECONDS)

    /** Ends the thread as soon as nothing is due. It is no shutdown, since what is ending may still set timers. */
    fun retire() = setKeepAliveTime(RETIRED_IDLE_MILLIS, TimeUnit.MILLISECONDS)

    private companion object {
        const val RETIRED_IDLE_MILLIS = 10L
    }
}
