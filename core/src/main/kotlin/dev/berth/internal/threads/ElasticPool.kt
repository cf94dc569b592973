package dev.berth.internal.threads

import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.Executor
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.locks.LockSupport

/**
 * Threads for work that may block: up to [baseSize], and more while those are blocked. A cached pool would start a
 * thread for each task of a burst, and a fixed one would let a few blocked tasks stall all others. It never rejects a
 * task.
 */
internal class ElasticPool @JvmOverloads constructor(
    private val name: String,
    private val baseSize: Int,
    private val timer: TimerThread = TimerThread("$name-timer"),
) : Executor {
    private val tasks = ConcurrentLinkedQueue<Runnable>()
    private val workers = HashSet<Worker>()
    private val ending = ArrayList<Worker>()
    private val idle = ArrayDeque<Worker>()
    private var limit = baseSize
    private var isCheckDue = false

    /** Whether a worker is on its way to the queue. It calls the next if it leaves tasks there. */
    private val isWorkerCalled = AtomicBoolean()
    private val caller = Runnable(::callWorker)

    @Volatile
    private var isRetired = false

    override fun execute(task: Runnable) {
        tasks += task
        if (!claimCalling()) return
        EventLoop.current()?.afterTasks(caller) ?: callWorker()
    }

    /** Ends the threads as they fall idle. It is no shutdown, since the calls that closing fails must still report. */
    fun retire() {
        isRetired = true
        timer.retire()
        synchronized(this) { idle.forEach(LockSupport::unpark) }
    }

    @Synchronized
    fun interruptAll() = workers.forEach(Thread::interrupt)

    /** Its threads that have not ended yet. */
    @Synchronized
    fun alive(): List<Thread> = (workers + ending + listOfNotNull(timer.thread)).filter { it.isAlive }

    private fun claimCalling() = !isWorkerCalled.get() && isWorkerCalled.compareAndSet(false, true)

    private fun callWorker() {
        val worker = synchronized(this) {
            if (workers.size - idle.size >= limit) {
                // Each busy worker looks at the queue before it rests.
                isWorkerCalled.set(false)
                return checkSoon()
            }
            idle.removeLastOrNull()?.apply { isResting = false } ?: return startWorker()
        }
        LockSupport.unpark(worker)
    }

    private fun startWorker() {
        try {
            workers += Worker().apply { start() }
        } catch (_: OutOfMemoryError) {
            // The system has no thread to give just now.
            isWorkerCalled.set(false)
            checkSoon()
        }
    }

    private fun checkSoon() {
        if (!isCheckDue) timer.schedule(::check, CHECK_MILLIS, TimeUnit.MILLISECONDS)
        isCheckDue = true
    }

    private fun check() {
        synchronized(this) {
            isCheckDue = false
            val (waiting, running) = workers.filter { it.task != null }
                .partition { it.state == Thread.State.WAITING || it.state == Thread.State.TIMED_WAITING }
            // A thread in blocking I/O counts as runnable, so only the time it takes gives it away.
            val slow = running.count { it.task === it.taskAtLastCheck }
            workers.forEach { it.taskAtLastCheck = it.task }
            // If tasks wait, the queued ones probably will too, so the pool doubles.
            limit = maxOf(baseSize + slow + 2 * waiting.size, limit - 1 - limit / SHRINK_DIVISOR)
        }
        if (!tasks.isEmpty() && claimCalling()) callWorker()
    }

    private inner class Worker : Thread(name) {
        @Volatile
        var task: Runnable? = null
        var taskAtLastCheck: Runnable? = null

        @Volatile
        var isResting = false

        init {
            isDaemon = true
        }

        override fun run() {
            do {
                isWorkerCalled.set(false)
                do drain() while (!lieDown())
            } while (awaitCall())
        }

        private fun drain() {
            while (true) {
                val next = tasks.poll() ?: return
                if (!tasks.isEmpty() && claimCalling()) callWorker()
                task = next
                runReporting(next)
                task = null
                // It was meant for that task.
                interrupted()
            }
        }

        /** Returns false if a task has come meanwhile. */
        private fun lieDown(): Boolean = synchronized(this@ElasticPool) {
            isResting = tasks.isEmpty()
            if (isResting) idle += this
            if (idle.size == workers.size) limit = baseSize
            isResting
        }

        /** Returns false if this thread is to end. */
        private fun awaitCall(): Boolean {
            val end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(IDLE_MILLIS)
            while (isResting && !isRetired && end - System.nanoTime() > 0) {
                LockSupport.parkNanos(end - System.nanoTime())
                interrupted()
            }
            return !isResting || !leave()
        }

        /** Returns false if it has been called meanwhile. */
        private fun leave(): Boolean = synchronized(this@ElasticPool) {
            ending.removeAll { !it.isAlive }
            idle.remove(this) && workers.remove(this) && ending.add(this)
        }
    }

    private companion object {
        private const val CHECK_MILLIS = 10L
        private const val SHRINK_DIVISOR = 8
    }
}
