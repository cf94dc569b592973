package dev.berth.transport

import java.io.IOException
import java.nio.channels.SelectableChannel
import java.nio.channels.SelectionKey
import java.nio.channels.Selector
import java.util.concurrent.Executor

/** A channel as the [Poller] sees it. */
internal interface Polled {
    val channel: SelectableChannel

    /** The [SelectionKey] operations to wait for. Read after [Poller.update] and after each [onReady]. */
    val interests: Int

    /** Runs on the poller's thread, and must not block. */
    fun onReady(operations: Int)

    /** The channel cannot be watched any more. */
    fun onLost(cause: IOException)
}

/**
 * One NIO selector and its loop. It sleeps without a timeout, so watching idle sockets costs no CPU. With no channel
 * left it gives up its [thread] and descriptors after [patienceMillis], and takes new ones when it is needed again.
 */
internal class Poller(
    private val thread: Executor,
    val pacer: PollPacer,
    private val patienceMillis: Long = IDLE_SECONDS * 1000,
    private val openSelector: () -> Selector = Selector::open,
) : AutoCloseable {
    // Android's selector blocks a registration from another thread while it sleeps, so the loop makes them all.
    private var updated = ArrayList<Polled>()

    @Volatile
    private var running: Selector? = null

    @Volatile
    private var isClosed = false

    private var emptyInARow = 0

    /** Starts watching [polled], or takes note that its interests have grown. */
    fun update(polled: Polled) {
        try {
            synchronized(this) {
                if (isClosed) throw closedFailure()
                if (running == null) running = start()
                updated += polled
            }
            wake()
        } catch (cause: IOException) {
            polled.onLost(cause)
        }
    }

    /** A closed channel keeps its descriptor until the next selection; this forces one. */
    fun wake() {
        running?.wakeup()
    }

    override fun close() {
        synchronized(this) { isClosed = true }
        wake()
    }

    private fun start(): Selector = openSelector().also { selector ->
        runCatching { thread.execute { run(selector) } }.onFailure { cause ->
            selector.close()
            throw IOException("the selector's thread cannot be started", cause)
        }
    }

    private fun run(selector: Selector): Unit = selector.use {
        val failure = runCatching { while (!isClosed && poll(selector)) pacer.pause() }.exceptionOrNull()
        val stranded = synchronized(this) {
            if (running !== selector) return
            running = null
            takeUpdated() + selector.keys().mapNotNull { it.attachment() as? Polled }
        }
        val cause = if (failure == null) closedFailure() else IOException("the selector failed", failure)
        for (polled in stranded) runCatching { polled.onLost(cause) }
    }

    /** Returns false once it has stepped down for lack of work. */
    private fun poll(selector: Selector): Boolean {
        // A listener may leave the thread interrupted, and then no selection would sleep again.
        Thread.interrupted()
        for (polled in takeUpdated()) guarded(polled) { polled.channel.register(selector, polled.interests, polled) }
        if (emptyInARow >= MAX_EMPTY_IN_A_ROW) dropUnwatched(selector)
        // The selection below would release the last channel and then sleep for good.
        if (selector.keys().none { it.isValid }) return idle(selector)
        selector.select()
        val ready = selector.selectedKeys()
        emptyInARow = if (ready.isEmpty()) emptyInARow + 1 else 0
        for (key in ready) serve(key)
        ready.clear()
        return true
    }

    /**
     * Android selects with `poll`, which reports a reset socket even if its key has no interests, so that every
     * selection returns at once and empty. The next [update] registers such a channel anew.
     */
    private fun dropUnwatched(selector: Selector) {
        emptyInARow = 0
        for (key in selector.keys()) runCatching { if (key.interestOps() == 0) key.cancel() }
    }

    private fun idle(selector: Selector): Boolean {
        val since = SystemClock.now()
        selector.select(patienceMillis)
        if (SystemClock.now() - since < patienceMillis * 1_000_000) return true
        synchronized(this) {
            if (updated.isEmpty()) running = null
            return running != null
        }
    }

    private fun serve(key: SelectionKey) {
        val polled = key.attachment() as Polled
        guarded(polled) {
            polled.onReady(key.readyOps())
            val interests = polled.interests
            if (interests != key.interestOps()) key.interestOps(interests)
        }
    }

    /** Another thread may close a channel at any moment, and that must end no one else's wait. */
    private inline fun guarded(polled: Polled, work: () -> Unit) {
        runCatching(work).onFailure { polled.onLost(it as? IOException ?: IOException("the socket is closed", it)) }
    }

    @Synchronized
    private fun takeUpdated(): List<Polled> =
        if (updated.isEmpty()) emptyList() else updated.also { updated = ArrayList() }

    private fun closedFailure() = IOException("the client is closed")

    private companion object {
        const val MAX_EMPTY_IN_A_ROW = 32
    }
}
