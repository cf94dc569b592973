package dev.berth.internal.threads

import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.SelectableChannel
import java.nio.channels.SelectionKey
import java.nio.channels.Selector
import java.util.concurrent.ConcurrentLinkedQueue

/** A channel as the [Poller] sees it. */
internal interface Polled {
    val channel: SelectableChannel

    /** The [SelectionKey] operations to wait for. Read after [EventLoop.watch] and after each [onReady]. */
    val interests: Int

    /** Runs between the loop's tasks, so it must neither block nor reach user code. It may borrow [scratch]. */
    fun onReady(operations: Int, scratch: ByteBuffer)

    /** The channel cannot be watched any more. */
    fun onLost(cause: IOException)
}

/** The size of the buffer that [Polled.onReady] is lent. */
internal const val SCRATCH_SIZE: Int = 16 shl 10

/** The selector of an [EventLoop], opened for its first channel. Only the loop's thread calls what is not marked. */
internal class Poller(private val openSelector: () -> Selector) {
    // Android's selector blocks a registration from another thread while it sleeps, so the loop makes them all.
    private val updated = ConcurrentLinkedQueue<Polled>()
    private val scratch by lazy(LazyThreadSafetyMode.NONE) { ByteBuffer.allocateDirect(SCRATCH_SIZE) }
    private var emptyInARow = 0

    @Volatile
    var selector: Selector? = null
        private set

    val hasUpdates: Boolean get() = !updated.isEmpty()

    val hasChannels: Boolean get() = selector?.keys()?.any { it.isValid } == true

    /** For any thread. */
    fun add(polled: Polled) {
        updated += polled
    }

    fun register() {
        while (true) {
            val polled = updated.poll() ?: break
            guarded(polled) {
                polled.channel.register(selector ?: openSelector().also { selector = it }, polled.interests, polled)
            }
        }
        if (emptyInARow >= MAX_EMPTY_IN_A_ROW) dropUnwatched()
    }

    /** [wasWoken] tells an empty selection that has a reason from one that has none. */
    fun serveReady(wasWoken: Boolean) {
        val ready = selector?.selectedKeys() ?: return
        emptyInARow = if (ready.isEmpty() && !wasWoken) emptyInARow + 1 else 0
        for (key in ready) serve(key)
        ready.clear()
    }

    fun loseAll(cause: IOException) {
        val stranded = generateSequence(updated::poll).toList() + selector?.keys().orEmpty().map { it.attachment() }
        closeSelector()
        for (polled in stranded) runCatching { (polled as Polled).onLost(cause) }
    }

    /** A later channel gets a new one. */
    fun closeSelector() {
        runCatching { selector?.close() }
        selector = null
    }

    /**
     * Android selects with `poll`, which reports a reset socket even if its key has no interests, so that every
     * selection returns at once and empty. Such a channel is registered anew when it is next watched.
     */
    private fun dropUnwatched() {
        emptyInARow = 0
        for (key in selector?.keys().orEmpty()) runCatching { if (key.interestOps() == 0) key.cancel() }
    }

    private fun serve(key: SelectionKey) {
        val polled = key.attachment() as Polled
        guarded(polled) {
            polled.onReady(key.readyOps(), scratch)
            val interests = polled.interests
            if (interests != key.interestOps()) key.interestOps(interests)
        }
    }

    /** Another thread may close a channel at any moment, and that must end no one else's wait. */
    private inline fun guarded(polled: Polled, work: () -> Unit) {
        runCatching(work).onFailure { polled.onLost(it as? IOException ?: IOException("the socket is closed", it)) }
    }

    private companion object {
        const val MAX_EMPTY_IN_A_ROW = 32
    }
}
