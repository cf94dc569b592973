package dev.berth.internal.wire

import dev.berth.internal.http.Fault
import dev.berth.internal.time.after
import dev.berth.message.HttpException

/** The recorded requests to one origin. Its failures are of a kind that is neither resent nor retried. */
internal class RecordedOrigin(private val name: String, private val exchanges: List<RecordedExchange>) {
    private val byHead = exchanges.groupBy { it.head?.key }

    /** The exchanges that are still to be played with this [head]; at least one. */
    fun exchangesFor(head: RequestOutline): List<RecordedExchange> {
        val same = byHead[head.key] ?: throw unknown(head)
        return same.filterNot { it.isPlayed }.ifEmpty { throw usedUp(head) }
    }

    fun usedUp(head: RequestOutline): Fault =
        fault("Every ${head.title} like this one in the recording $name has been replayed already")

    fun mismatch(exchange: RecordedExchange, differences: List<String>): Fault =
        fault("The request differs from that at line ${exchange.line} of $name: ${differences.joinToString("; ")}")

    fun unfinished(exchange: RecordedExchange): Fault =
        fault("The recording $name ends before the answer to the request at line ${exchange.line} does")

    private fun unknown(head: RequestOutline): Fault {
        val nearest = exchanges.mapNotNull { exchange ->
            exchange.head?.takeIf { it.title == head.title }?.let { exchange to head.differencesFrom(it) }
        }.minWithOrNull(compareBy({ it.first.isPlayed }, { it.second.size }))
        if (nearest != null) return mismatch(nearest.first, nearest.second)
        val next = exchanges.find { !it.isPlayed }?.let { "; its next is ${it.head?.title}, at line ${it.line}" }
        return fault("The recording $name has no ${head.title} for this origin${next.orEmpty()}")
    }

    private fun fault(message: String) = Fault(HttpException.Kind.INVALID_REQUEST, message)
}

/** Answers one request. The exchanges with its [head] drop out as its body arrives, until the answer of one is due. */
internal class Playback(
    private val origin: RecordedOrigin,
    private val head: RequestOutline,
    private val isFirstOnConnection: Boolean,
) {
    private var candidates = origin.exchangesFor(head).map(::Candidate)
    private var cuesPlayed = 0
    private var heard = 0L
    private var hasEnded = false

    val exchange: RecordedExchange get() = candidates.first().exchange

    fun hear(piece: Piece) {
        if (piece.kind == Piece.Kind.DATA) {
            narrow { it.differenceIn(piece.octets) }
            heard += piece.octets.length
        }
        if (piece.endsMessage) {
            hasEnded = true
            narrow { candidate -> "the body is shorter, at $heard bytes".takeIf { heard < candidate.bodyLength } }
        }
    }

    /** The next step of the answer, or null if that waits for more of the request. */
    fun nextCue(): ReplayStep? {
        while (true) {
            val leader = candidates.first()
            val step = leader.exchange.steps[cuesPlayed]
            if ((step.awaitsEnd && !hasEnded) || heard < leader.shifted(step.after)) return null
            if (cuesPlayed > 0 || willBeResent(leader.exchange) || leader.exchange.claim()) {
                candidates = listOf(leader)
                cuesPlayed++
                return step
            }
            candidates = candidates.drop(1).ifEmpty { throw origin.usedUp(head) }
        }
    }

    /**
     * The client takes a hang-up on a reused connection for chance, and asks again. The exchange has to wait for that.
     */
    private fun willBeResent(exchange: RecordedExchange) =
        exchange.isCutOff && exchange.isFirstOnConnection && !isFirstOnConnection && head.isIdempotent

    private fun narrow(difference: (Candidate) -> String?) {
        candidates = candidates.filter { difference(it) == null }.ifEmpty {
            throw origin.mismatch(exchange, listOfNotNull(difference(candidates.first())))
        }
    }

    private inner class Candidate(val exchange: RecordedExchange) {
        /** What was sent then, with the boundary of now. */
        private val expected: CharSequence by lazy {
            val then = exchange.head?.boundary
            val now = head.boundary
            if (then == null || now == null) exchange.data else withBoundary(exchange.data.toString(), then, now)
        }

        val bodyLength: Int get() = shifted(exchange.bodyLength ?: exchange.data.length)

        fun shifted(offset: Int): Int = if (offset == 0) 0 else offset + expected.length - exchange.data.length

        fun differenceIn(octets: String): String? {
            val end = if (hasEnded) expected.length else bodyLength
            val known = (end - heard).coerceIn(0, octets.length.toLong()).toInt()
            val at = (0 until known).find { octets[it] != expected[heard.toInt() + it] }
            val what = if (hasEnded) "the upgraded stream" else "the body"
            return when {
                at != null -> "$what differs at byte ${heard + at}"
                known < octets.length && exchange.bodyLength != null -> "$what is longer than $end bytes"
                else -> null
            }
        }

        /** An upload that was cut short may end within a boundary. */
        private fun withBoundary(body: String, then: String, now: String): String {
            val whole = body.replace("--$then", "--$now")
            val cut = (then.length - 1 downTo 1).find {
                exchange.bodyLength == null &&
                    body.endsWith("--${then.take(it)}")
            }
            return whole.dropLast(cut ?: 0)
        }
    }
}
