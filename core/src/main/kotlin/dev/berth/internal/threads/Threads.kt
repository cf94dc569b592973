package dev.berth.internal.threads

import dev.berth.internal.time.Timer
import dev.berth.internal.time.after
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExecutorCoroutineDispatcher
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.asCoroutineDispatcher
import java.util.concurrent.Executor
import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.ScheduledFuture
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicInteger
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.nanoseconds

internal val CORES: Int = Runtime.getRuntime().availableProcessors()

/** A client's own threads. All are daemons, start on first use, and end when idle or closed. */
internal class Threads(loopCount: Int, givenClock: Timer? = null) : AutoCloseable {
    private val timer = TimerThread("berth-timer")

    /** The time of calls, `delay` and `withTimeout` included. Only the threads themselves keep real time. */
    val clock: Timer = givenClock ?: timer

    private val loops = List(loopCount) { EventLoop(timer) }
    private val lastLoop = AtomicInteger()
    private val workerPool = ElasticPool("berth-worker", maxOf(CORES, MIN_WORKERS))
    private val lookupPool = ElasticPool("berth-dns", LOOKUPS_AT_ONCE)
    private val job = SupervisorJob()

    // Background work reports to the calls that it concerns; nothing may reach the uncaught-exception handler.
    private val background = job + CoroutineExceptionHandler { _, _ -> }

    /** Where calls run. A task stays on the loop that asks for it, so a call follows its connection. */
    val engine: CoroutineDispatcher = dispatcherOf { task -> loopOfThisThread().execute(task) }

    /** Whether a task from this thread would go to a loop that is running on another. */
    val isAnotherLoopAwake: Boolean get() = EventLoop.current() == null && loopOfThisThread().isAwake

    /** For what may block: files, streams, TLS handshakes, and user code that has no other place to run. */
    val worker: CoroutineDispatcher = dispatcherOf(workerPool)

    /** Only this dispatcher is known to take a task that is not a coroutine's, and never to reject one. */
    val defaultCallers: ResumeBatch = ResumeBatch(Dispatchers.Default)

    /** These three are for work that ends with the client. */
    val engineScope: CoroutineScope = CoroutineScope(background + engine)
    val workerScope: CoroutineScope = CoroutineScope(background + worker)
    val lookupScope: CoroutineScope = CoroutineScope(background + dispatcherOf(lookupPool))

    /** The loop for a new socket, which stays with it. */
    fun nextLoop(): EventLoop = loops[Math.floorMod(lastLoop.incrementAndGet(), loops.size)]

    /** As [engineScope], for work that belongs to a socket of [loop]. */
    fun scopeOn(loop: EventLoop): CoroutineScope = CoroutineScope(background + dispatcherOf(loop))

    fun runOnEngine(task: Runnable) = engine.dispatch(background, task)

    fun runOnWorker(task: Runnable) = workerPool.execute(task)

    override fun close() {
        job.cancel()
        loops.forEach(EventLoop::close)
        timer.retire()
        workerPool.retire()
        lookupPool.retire()
        lookupPool.interruptAll()
    }

    /** Those that have not ended yet. A loop ends only after its sockets are closed. */
    fun alive(): List<Thread> = (loops.map { it.thread } + timer.thread).filterNotNull().filter { it.isAlive } +
        workerPool.alive() + lookupPool.alive()

    private fun loopOfThisThread(): EventLoop =
        EventLoop.current()?.takeIf { it in loops } ?: loops[(Thread.currentThread().id % loops.size).toInt()]

    private fun dispatcherOf(executor: Executor) = TimedExecutor(executor).asCoroutineDispatcher()

    /** With a scheduler beneath it, a dispatcher keeps `delay` and `withTimeout` off the library's shared thread. */
    private inner class TimedExecutor(private val executor: Executor) : ScheduledExecutorService by timer {
        val owner: Threads get() = this@Threads

        override fun execute(task: Runnable) = executor.execute(task)

        override fun schedule(task: Runnable, delay: Long, unit: TimeUnit): ScheduledFuture<*> =
            clock.schedule(clock.now().after(unit.toNanos(delay).nanoseconds)) { executor.execute(task) }

        override fun shutdown() = throw UnsupportedOperationException("These threads end with their client")
    }

    companion object {
        private const val MIN_WORKERS = 4
        private const val LOOKUPS_AT_ONCE = 32

        /** For work that no client is at hand for. Its threads end as soon as they have none. */
        val TRANSIENT: Threads by lazy { Threads(1).apply { close() } }

        /** Those that [context] runs on, if it runs on any client's. */
        fun of(context: CoroutineContext): Threads? =
            ((context[ContinuationInterceptor] as? ExecutorCoroutineDispatcher)?.executor as? TimedExecutor)?.owner
    }
}
