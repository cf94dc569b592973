package dev.berth.transport

import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicInteger

/**
 * One socket's wait from a write to the reading of its answer, counted in [awaited]. It learns whether the server is so
 * near, as a sidecar is, that polling for a moment is quicker than waking two threads.
 */
internal class AnswerWait(private val awaited: AtomicInteger) {
    private val isWaiting = AtomicBoolean()

    /** When the wait began, if no other socket was waiting. */
    @Volatile
    private var aloneSince = NEVER
    private var hasArrived = false
    private var quickInARow = 0

    fun begin() {
        if (!isWaiting.compareAndSet(false, true)) return
        hasArrived = false
        aloneSince = if (awaited.incrementAndGet() == 1) SystemClock.now() else NEVER
    }

    /** The answer is in this process, though its caller may be far back in a run queue. */
    fun arrive() {
        if (!isWaiting.get() || hasArrived) return
        hasArrived = true
        val wasQuick = aloneSince != NEVER && SystemClock.now() - aloneSince < QUICK_NANOS
        quickInARow = if (wasQuick) quickInARow % MAX_STREAK + 1 else 0
        aloneSince = NEVER
    }

    /** The caller has begun to read the answer, or never will. */
    fun end() {
        arrive()
        if (isWaiting.compareAndSet(true, false)) awaited.decrementAndGet()
    }

    /** The streak starts over now and then, so that a loop of calls still suspends and shares its thread. */
    val isWorthPolling: Boolean
        get() = quickInARow > 1 && HAS_SPARE_CORE && aloneSince != NEVER && SystemClock.now() - aloneSince < QUICK_NANOS

    private companion object {
        const val QUICK_NANOS = 120_000L
        const val MAX_STREAK = 64
        val HAS_SPARE_CORE = Runtime.getRuntime().availableProcessors() > 1
    }
}
