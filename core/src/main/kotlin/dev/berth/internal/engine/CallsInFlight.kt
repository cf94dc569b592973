package dev.berth.internal.engine

import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger

/** Counts the calls of a client and of those derived from it, so that a shutdown knows when the last has ended. */
internal class CallsInFlight(private val parent: CallsInFlight?) {
    private val count = AtomicInteger()

    @Volatile
    private var drained: CountDownLatch? = null

    val isDraining: Boolean get() = drained != null || parent?.isDraining == true

    fun begin() {
        count.incrementAndGet()
        parent?.begin()
    }

    fun end() {
        if (count.decrementAndGet() == 0) drained?.countDown()
        parent?.end()
    }

    /** Marks the client as draining. The latch opens when no call is left. */
    @Synchronized
    fun drain(): CountDownLatch {
        val latch = drained ?: CountDownLatch(1).also { drained = it }
        if (count.get() == 0) latch.countDown()
        return latch
    }
}
