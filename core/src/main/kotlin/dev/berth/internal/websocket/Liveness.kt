package dev.berth.internal.websocket

import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicLong

/** The server's signs of life. Any will do in place of a pong, which may be stuck behind data in either direction. */
internal class Liveness {
    private val count = AtomicLong()
    val excuses = AtomicInteger()

    val beats: Long get() = count.get()

    fun beat() {
        count.incrementAndGet()
    }

    /** Runs a [wait] during which no pong can be expected. */
    inline fun <T> excusing(wait: () -> T): T {
        excuses.incrementAndGet()
        try {
            return wait()
        } finally {
            excuses.decrementAndGet()
        }
    }

    fun hasStoppedAt(earlier: Long): Boolean = excuses.get() == 0 && beats == earlier
}
