package dev.berth.internal.threads

import kotlinx.coroutines.future.await
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executor
import java.util.concurrent.ScheduledFuture
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicInteger
import kotlin.concurrent.thread

/** The checks for stuck threads are left out, so that no lost task is made good by one. */
private object NoTimer : TimerThread("never-started") {
    override fun schedule(command: Runnable, delay: Long, unit: TimeUnit): ScheduledFuture<*>? = null
}

/** Each is a program for Lincheck, to which a task that is never run is a deadlock. */
internal val THREAD_MODELS: Map<String, () -> Unit> = mapOf(
    "EventLoop" to { submitFromTwoThreads(EventLoop(NoTimer, idleMillis = 0), isSerial = true) },
    "ClosedEventLoop" to { submitFromTwoThreads(EventLoop(NoTimer).apply { close() }, isSerial = true) },
    "ElasticPool" to { submitFromTwoThreads(ElasticPool("model", 1, NoTimer).apply { retire() }, isSerial = false) },
)

/** The executor's threads end whenever they have no task, so each task races with that. */
private fun submitFromTwoThreads(executor: Executor, isSerial: Boolean) {
    val done = CountDownLatch(3)
    val running = AtomicInteger()
    val overlaps = AtomicInteger()
    val task = Runnable {
        if (running.incrementAndGet() > 1) overlaps.incrementAndGet()
        running.decrementAndGet()
        done.countDown()
    }
    val other = thread { executor.execute(task) }
    repeat(2) { executor.execute(task) }
    other.join()
    done.await()
    check(!isSerial || overlaps.get() == 0) { "two threads ran one loop" }
}
