package dev.berth.transport

/**
 * One socket's wait from a write to the arrival of its answer. It learns whether the server is so near, as a sidecar
 * is, that polling for a moment is quicker than waking two threads. Only hints rest on it, so it needs no lock.
 */
internal class AnswerWait(private val pacer: PollPacer) {
    /** When the wait began, if no other call was waiting. */
    @Volatile
    private var aloneSince = NEVER
    private var quickInARow = 0

    fun begin() {
        if (pacer.awaited.get() == 1) {
            aloneSince = SystemClock.now()
        } else if (quickInARow != 0) {
            quickInARow = 0
        }
    }

    fun arrive() {
        val since = aloneSince
        if (since == NEVER) return
        quickInARow = if (SystemClock.now() - since < QUICK_NANOS) quickInARow % MAX_STREAK + 1 else 0
        aloneSince = NEVER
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
