package dev.berth.internal.socket

import dev.berth.internal.threads.Threads
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration.Companion.milliseconds

/**
 * Shows one connection's events to [taps] in order, on a worker. The connection waits for them, but a tap that blocks
 * delays it only once, and holds it up only when the backlog is full.
 */
internal class TapQueue(private val taps: List<Tap>, private val threads: Threads) {
    private val waiting = ConcurrentLinkedQueue<WireEvent>()

    /** The weights of all events so far, and of those that the taps have seen. */
    private val added = AtomicLong()
    private val shown = MutableStateFlow(0L)
    private val unfinished = AtomicInteger()

    /** Until the taps have come this far they are known to be behind, and are not waited for. */
    @Volatile
    private var overdue = 0L

    /** With [mayRunHere], which is for a caller that holds no lock, taps that have no backlog see it on this thread. */
    fun add(event: WireEvent, mayRunHere: Boolean = false) {
        added.addAndGet(weightOf(event))
        waiting += event
        if (unfinished.getAndIncrement() > 0) return
        if (mayRunHere) showAll() else threads.runOnWorker(::showAll)
    }

    suspend fun catchUp() {
        val target = added.get()
        if (shown.value >= target) return
        if (shown.value >= overdue && withTimeoutOrNull(PATIENCE) { awaitShown(target) } == null) overdue = target
        awaitShown(target - MAX_BACKLOG)
    }

    private suspend fun awaitShown(weight: Long) = shown.first { it >= weight }

    private fun showAll() {
        do {
            val event = waiting.remove()
            for (tap in taps) runCatching { tap.onWire(event) }
            val hasMore = unfinished.decrementAndGet() > 0
            shown.update { it + weightOf(event) }
        } while (hasMore)
    }

    private fun weightOf(event: WireEvent) = event.bytes.size + WEIGHT_OF_EVENT

    private companion object {
        const val WEIGHT_OF_EVENT = 128L
        const val MAX_BACKLOG = 4 shl 20
        val PATIENCE = 250.milliseconds
    }
}
