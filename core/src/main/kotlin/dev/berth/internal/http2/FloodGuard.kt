package dev.berth.internal.http2

import dev.berth.internal.time.Clock
import dev.berth.internal.time.after
import kotlin.time.Duration.Companion.seconds

/** Ends a connection whose server keeps the client busy without answering anything (RFC 9113 §10.5). */
internal class FloodGuard(private val clock: Clock) {
    private var allowance = MAX_ALLOWANCE
    private var framesSentBefore = 0L
    private var renewedAt = clock.now()

    /** Each useful frame, in either direction, earns a few others; so does time. */
    fun count(isUseful: Boolean, framesSent: Long, backlog: Int) {
        val earned = (framesSent - framesSentBefore + if (isUseful) 1 else 0) * EARNED_PER_FRAME
        framesSentBefore = framesSent
        allowance = minOf(allowance + earned, MAX_ALLOWANCE) - if (isUseful) 0 else 1
        if (allowance < 0) {
            val now = clock.now()
            if (now < renewedAt.after(RENEWAL)) throw excess("it sent over $MAX_ALLOWANCE frames that answer nothing")
            renewedAt = now
            allowance = MAX_ALLOWANCE
        }
        if (!isUseful && backlog > MAX_BACKLOG) throw excess("it sends frames but has left $MAX_BACKLOG bytes unread")
    }

    private fun excess(reason: String) = ConnectionError(ErrorCode.ENHANCE_YOUR_CALM, reason)

    private companion object {
        const val MAX_ALLOWANCE = 10_000L
        const val EARNED_PER_FRAME = 8
        const val MAX_BACKLOG = 8 shl 20
        val RENEWAL = 10.seconds
    }
}
