package dev.berth.transport

import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.locks.LockSupport

/**
 * Spaces the [Poller]'s polls while many answers are due, as a network card moderates interrupts. Waking for each
 * answer costs two context switches; a short pause gathers several. The pause is a small share of what so many calls
 * wait for each other anyway, and with few calls there is none.
 */
internal class PollPacer {
    /** The calls that are between sending a request and reading its head. */
    val awaited: AtomicInteger = AtomicInteger()

    /** Whether the last poll found a small answer. Set on the poller's thread. */
    var wasBusy: Boolean = false

    inline fun <T> awaiting(exchange: () -> T): T {
        awaited.incrementAndGet()
        try {
            return exchange()
        } finally {
            awaited.decrementAndGet()
        }
    }

    fun pause() {
        val due = if (wasBusy) awaited.get() else 0
        wasBusy = false
        if (due >= MIN_AWAITED) LockSupport.parkNanos(minOf(due * NANOS_PER_AWAITED, MAX_PAUSE_NANOS))
    }

    private companion object {
        const val MIN_AWAITED = 8
        const val NANOS_PER_AWAITED = 8_000L
        const val MAX_PAUSE_NANOS = 300_000L
    }
}
