package dev.berth.internal.threads

import java.util.concurrent.ScheduledThreadPoolExecutor
import java.util.concurrent.TimeUnit

/** How long a thread with no work stays. */
internal const val IDLE_MILLIS: Long = 10_000

/** A timer whose one thread starts on first use, and ends when nothing has been due for a while. */
internal class Timer(name: String) : ScheduledThreadPoolExecutor(1, { Thread(it, name).apply { isDaemon = true } }) {
    init {
        removeOnCancelPolicy = true
        setKeepAliveTime(IDLE_MILLIS, TimeUnit.MILLISECONDS)
        allowCoreThreadTimeOut(true)
    }

    /** Ends the thread as soon as nothing is due. It is no shutdown, since what is ending may still set timers. */
    fun retire() = setKeepAliveTime(RETIRED_IDLE_MILLIS, TimeUnit.MILLISECONDS)

    private companion object {
        const val RETIRED_IDLE_MILLIS = 10L
    }
}
