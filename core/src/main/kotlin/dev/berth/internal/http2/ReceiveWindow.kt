package dev.berth.internal.http2

import dev.berth.internal.time.Clock
import dev.berth.internal.time.NEVER
import java.util.concurrent.atomic.AtomicLong

/** What a stream starts with, and so the most that is buffered for one whose caller has never read. */
internal const val STREAM_WINDOW: Int = 1 shl 20

internal const val MAX_STREAM_WINDOW: Int = 32 shl 20

/** The bytes by which all of a client's streams together may outgrow [STREAM_WINDOW]. */
internal class WindowBudget(bytes: Long = minOf(64L shl 20, Runtime.getRuntime().maxMemory() / 8)) {
    private val left = AtomicLong(bytes)

    /** As much of [wanted] as there is. */
    fun take(wanted: Int): Int = minOf(wanted.toLong(), left.getAndUpdate { maxOf(it - wanted, 0) }).toInt()

    fun giveBack(bytes: Int) {
        if (bytes > 0) left.addAndGet(bytes.toLong())
    }
}

/**
 * How much a stream's server may send ahead of the reader (RFC 9113 §5.2). A window carries its own size in each round
 * trip, so it grows while the path and the reader together could carry more.
 */
internal class ReceiveWindow(private val budget: WindowBudget, private val clock: Clock) {
    private var size = STREAM_WINDOW
    private var unreturned = 0
    private var readingSince = NEVER

    /** What the server may still send. */
    var open: Int = STREAM_WINDOW

    /** Notes that [count] bytes have been read. Returns the credit to give the server now, which is mostly none. */
    fun consume(count: Int, roundTripNanos: Long): Int {
        if (readingSince == NEVER) readingSince = clock.now()
        unreturned += count
        if (unreturned < size / 4) return 0
        val now = clock.now()
        // A quarter in half a round trip is half of all that the window allows.
        val isNearlyFull = now - readingSince < roundTripNanos / 2
        val growth = if (isNearlyFull) budget.take(minOf(size * GROWTH, MAX_STREAM_WINDOW) - size) else 0
        size += growth
        readingSince = now
        return (unreturned + growth).also { credit ->
            open += credit
            unreturned = 0
        }
    }

    fun release() {
        budget.giveBack(size - STREAM_WINDOW)
        size = STREAM_WINDOW
    }

    private companion object {
        const val GROWTH = 4
    }
}
