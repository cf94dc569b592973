package dev.berth.internal.time

import kotlinx.coroutines.suspendCancellableCoroutine
import java.util.concurrent.ScheduledFuture
import kotlin.coroutines.resume

/** A clock that also runs tasks at its moments. A client has one, which tests hand in and advance. */
internal interface Timer : Clock {
    /** [task] only queues or wakes something. One whose [moment] has passed runs as soon as it can. */
    fun schedule(moment: Long, task: Runnable): ScheduledFuture<*>
}

internal suspend fun Timer.sleepUntil(moment: Long): Unit = suspendCancellableCoroutine { sleeper ->
    val alarm = schedule(moment) { sleeper.resume(Unit) }
    sleeper.invokeOnCancellation { alarm.cancel(false) }
}
