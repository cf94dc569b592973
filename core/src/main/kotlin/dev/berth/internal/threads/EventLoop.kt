package dev.berth.internal.threads

import java.io.IOException
import java.nio.channels.Selector
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.Executor
import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicReference
import java.util.concurrent.locks.LockSupport

/**
 * One thread that takes turns between a selector and a queue of tasks. It sleeps without a timeout while it has
 * channels, and ends after [idleMillis] without any. It never rejects a task: one that comes later starts it again.
 */
internal class EventLoop(
    timer: ScheduledExecutorService,
    private val idleMillis: Long = IDLE_MILLIS,
    private val start: (Thread) -> Unit = Thread::start,
    openSelector: () -> Selector = Selector::open,
) : Executor,
    AutoCloseable {
    private enum class State { STOPPED, AWAKE, ASLEEP }

    private val state = AtomicReference(State.STOPPED)
    private val tasks = ConcurrentLinkedQueue<Runnable>()
    private val wakeUps = ConcurrentLinkedQueue<Runnable>()
    private val poller = Poller(openSelector)
    private val stalls = StallDetector(timer, ::startThread)

    @Volatile
    var thread: Thread? = null
        private set

    @Volatile
    private var isClosed = false

    /** A closed channel keeps its descriptor until the next selection. */
    @Volatile
    private var hasClosedChannel = false

    val isAwake: Boolean get() = state.get() == State.AWAKE

    private val hasWork: Boolean get() = !tasks.isEmpty() || !wakeUps.isEmpty() || poller.hasUpdates

    override fun execute(task: Runnable) {
        tasks += task
        wake()
    }

    /**
     * Puts off waking another thread until this loop is about to poll, so that it finds the results of all the tasks
     * before. [wakeUp] must neither block nor reach user code.
     */
    fun afterTasks(wakeUp: Runnable) {
        wakeUps += wakeUp
        wake()
    }

    /** Starts watching [polled], or takes note that its interests have grown. */
    fun watch(polled: Polled) {
        poller.add(polled)
        try {
            wake()
        } catch (failure: OutOfMemoryError) {
            polled.onLost(IOException("no thread can be started to watch the socket", failure))
        }
    }

    fun releaseClosedChannels() {
        hasClosedChannel = true
        if (state.get() != State.STOPPED) wake()
    }

    /** Closes the channels, and lets the thread end as soon as it has no task. */
    override fun close() {
        isClosed = true
        releaseClosedChannels()
    }

    private fun wake() {
        while (true) {
            val before = state.get()
            if (before == State.AWAKE) return
            if (!state.compareAndSet(before, State.AWAKE)) continue
            if (before == State.STOPPED) startThread() else poller.selector?.wakeup() ?: LockSupport.unpark(thread)
            return
        }
    }

    private fun startThread() {
        try {
            start(LoopThread().also { thread = it })
        } catch (failure: OutOfMemoryError) {
            // The system has no thread to give. The next task asks again.
            state.set(State.STOPPED)
            throw failure
        }
    }

    private fun loop() {
        // A thread that takes over from a stuck one may get stuck as well, so it first does what that one owed.
        runWakeUps()
        while (runTasks()) {
            runWakeUps()
            val isIdle = try {
                !isClosed && poll()
            } catch (failure: Throwable) {
                poller.loseAll(IOException("the selector failed", failure))
                false
            }
            if ((isIdle || isClosed) && stop()) return
        }
    }

    /** Returns false if a task took so long that another thread has taken the loop over. */
    private fun runTasks(): Boolean {
        val end = System.nanoTime() + MAX_NANOS_BETWEEN_POLLS
        do {
            val task = tasks.poll() ?: break
            if (!stalls.run(task)) return false
        } while (System.nanoTime() - end < 0)
        return true
    }

    private fun runWakeUps() {
        while (true) runReporting(wakeUps.poll() ?: return)
    }

    /** Waits for a channel or a task. Returns whether it has had neither for [idleMillis]. */
    private fun poll(): Boolean {
        // User code may leave the thread interrupted, and then no selection would sleep again.
        Thread.interrupted()
        poller.register()
        val selector = poller.selector
        state.set(State.ASLEEP)
        var isIdle = false
        val isBusy = hasWork || hasClosedChannel
        when {
            isBusy -> {
                state.set(State.AWAKE)
                hasClosedChannel = false
                selector?.selectNow()
            }

            poller.hasChannels -> selector?.select()

            else -> isIdle = sleepIdly(selector)
        }
        poller.serveReady(wasWoken = state.getAndSet(State.AWAKE) == State.AWAKE)
        return isIdle
    }

    private fun sleepIdly(selector: Selector?): Boolean {
        val nanos = TimeUnit.MILLISECONDS.toNanos(idleMillis)
        val since = System.nanoTime()
        if (selector == null) LockSupport.parkNanos(nanos) else selector.select(idleMillis)
        return System.nanoTime() - since >= nanos
    }

    /** Returns false if work has come meanwhile, and this thread is to do it. */
    private fun stop(): Boolean {
        if (isClosed) poller.loseAll(IOException("the client is closed")) else poller.closeSelector()
        state.set(State.STOPPED)
        return !hasWork || !state.compareAndSet(State.STOPPED, State.AWAKE)
    }

    private inner class LoopThread : Thread("berth-loop") {
        val loop: EventLoop get() = this@EventLoop

        init {
            isDaemon = true
        }

        override fun run() = loop()
    }

    companion object {
        private const val MAX_NANOS_BETWEEN_POLLS = 1_000_000L

        /** The loop whose thread this is. */
        fun current(): EventLoop? = (Thread.currentThread() as? LoopThread)?.loop
    }
}
