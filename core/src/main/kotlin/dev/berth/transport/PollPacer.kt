package dev.berth.transport

import kotlinx.coroutines.CoroutineDispatcher
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.locks.LockSupport
import kotlin.coroutines.CoroutineContext

/**
 * Runs the selector's loop on its [thread], and spaces its polls while many answers are due, as a network card
 * moderates interrupts. Waking for each answer costs two context switches; a short pause gathers several. The pause is
 * a small share of what so many calls wait for each other anyway, and with few calls there is none.
 */
internal class PollPacer(private val thread: CoroutineDispatcher) : CoroutineDispatcher() {
    /** Sockets that have been written to and whose answers have not been read yet. */
    val awaited: AtomicInteger = AtomicInteger()

    /** Whether the last poll found anything. Set on the selector's thread. */
    var wasBusy: Boolean = false

    /** Ktor's loop yields before each poll, which is when it comes through here. */
    override fun dispatch(context: CoroutineContext, block: Runnable) {
        val due = if (wasBusy) awaited.get() else 0
        wasBusy = false
        if (due < MIN_AWAITED) return thread.dispatch(context, block)
        thread.dispatch(context) {
            LockSupport.parkNanos(minOf(due * NANOS_PER_AWAITED, MAX_PAUSE_NANOS))
            block.run()
        }
    }

    private companion object {
        const val MIN_AWAITED = 8
        const val NANOS_PER_AWAITED = 8_000L
        const val MAX_PAUSE_NANOS = 300_000L
    }
}
