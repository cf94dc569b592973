package dev.berth.transport

import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.asCoroutineDispatcher
import java.util.concurrent.Executor
import java.util.concurrent.LinkedBlockingQueue
import java.util.concurrent.ScheduledThreadPoolExecutor
import java.util.concurrent.ThreadFactory
import java.util.concurrent.ThreadPoolExecutor
import java.util.concurrent.TimeUnit

/** How long a thread with no work stays. */
internal const val IDLE_SECONDS: Long = 10

/** A client's own threads. All are daemons, start on first use, and end when idle or closed. */
internal class Threads : AutoCloseable {
    private val selectorThread = pool("selector", 1)
    private val timerThread = ScheduledThreadPoolExecutor(1, daemons("timer")).endingWhenIdle()
    private val workerThreads = pool("worker", Runtime.getRuntime().availableProcessors().coerceAtLeast(2))
    private val lookupThreads = pool("dns", MAX_PARALLEL_LOOKUPS)
    private val job = SupervisorJob()

    // Background work reports to the calls that it concerns; nothing may reach the uncaught-exception handler.
    private val quiet = CoroutineExceptionHandler { _, _ -> }

    val selector: Executor = selectorThread
    val timer: CoroutineScope = CoroutineScope(job + quiet + timerThread.asCoroutineDispatcher())

    /** For work too heavy for a caller's thread, such as a TLS handshake. */
    val workerDispatcher: CoroutineDispatcher = workerThreads.asCoroutineDispatcher()
    val workers: CoroutineScope = CoroutineScope(job + quiet + workerDispatcher)

    /** For work that serves several calls at once. It runs where callers do, which saves waking a thread. */
    val drivers: CoroutineScope = CoroutineScope(job + quiet + Dispatchers.Default)

    /** Lookups block and may ignore interrupts, so closing does not wait for them. */
    val lookups: CoroutineScope = CoroutineScope(SupervisorJob() + quiet + lookupThreads.asCoroutineDispatcher())

    init {
        timerThread.removeOnCancelPolicy = true
        job.invokeOnCompletion {
            listOf(selectorThread, timerThread, workerThreads).forEach(ThreadPoolExecutor::shutdown)
            lookupThreads.shutdownNow()
        }
    }

    override fun close() = job.cancel()

    private companion object {
        const val MAX_PARALLEL_LOOKUPS = 32

        fun daemons(name: String) = ThreadFactory { task -> Thread(task, "berth-$name").apply { isDaemon = true } }

        fun pool(name: String, size: Int) =
            ThreadPoolExecutor(size, size, 0, TimeUnit.SECONDS, LinkedBlockingQueue(), daemons(name)).endingWhenIdle()

        fun <T : ThreadPoolExecutor> T.endingWhenIdle(): T = apply {
            setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS)
            allowCoreThreadTimeOut(true)
        }
    }
}
