package dev.berth.wire

import dev.berth.message.Fault
import dev.berth.message.HttpException

/** The recorded requests to one origin. Its failures are of a kind that is neither resent nor retried. */
internal class Repertoire(private val name: String, private val takes: List<Take>) {
    private val byHead = takes.groupBy { it.head?.key }

    /** The takes that are still to be played with this [head]; at least one. */
    fun takesFor(head: RequestOutline): List<Take> {
        val same = byHead[head.key] ?: throw unknown(head)
        return same.filterNot { it.isPlayed }.ifEmpty { throw usedUp(head) }
    }

    fun usedUp(head: RequestOutline): Fault =
        fault("Every ${head.title} like this one in the recording $name has been replayed already")

    fun mismatch(take: Take, differences: List<String>): Fault =
        fault("The request differs from that at line ${take.line} of $name: ${differences.joinToString("; ")}")

    fun unfinished(take: Take): Fault =
        fault("The recording $name ends before the answer to the request at line ${take.line} does")

    private fun unknown(head: RequestOutline): Fault {
        val nearest = takes.mapNotNull { take ->
            take.head?.takeIf { it.title == head.title }?.let { take to head.differencesFrom(it) }
        }.minWithOrNull(compareBy({ it.first.isPlayed }, { it.second.size }))
        if (nearest != null) return mismatch(nearest.first, nearest.second)
        val next = takes.find { !it.isPlayed }?.let { "; its next is ${it.head?.title}, at line ${it.line}" }
        return fault("The recording $name has no ${head.title} for this origin${next.orEmpty()}")
    }

    private fun fault(message: String) = Fault(HttpException.Kind.INVALID_REQUEST, message)
}

/** Answers one request. The takes with its [head] drop out as its body arrives, until the answer of one is due. */
internal class Playback(
    private val repertoire: Repertoire,
    private val head: RequestOutline,
    private val isFirstOnConnection: Boolean,
) {
    private var candidates = repertoire.takesFor(head).map(::Candidate)
    private var cuesPlayed = 0
    private var heard = 0L
    private var hasEnded = false

    val take: Take get() = candidates.first().take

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
    fun nextCue(): Cue? {
        while (true) {
            val leader = candidates.first()
            val cue = leader.take.cues[cuesPlayed]
            if ((cue.awaitsEnd && !hasEnded) || heard < leader.shifted(cue.after)) return null
            if (cuesPlayed > 0 || willBeResent(leader.take) || leader.take.claim()) {
                candidates = listOf(leader)
                cuesPlayed++
                return cue
            }
            candidates = candidates.drop(1).ifEmpty { throw repertoire.usedUp(head) }
        }
    }

    /** The client takes a hang-up on a reused connection for chance, and asks again. The take has to wait for that. */
    private fun willBeResent(take: Take) =
        take.isCutOff && take.isFirstOnConnection && !isFirstOnConnection && head.isIdempotent

    private fun narrow(difference: (Candidate) -> String?) {
        candidates = candidates.filter { difference(it) == null }.ifEmpty {
            throw repertoire.mismatch(take, listOfNotNull(difference(candidates.first())))
        }
    }

    private inner class Candidate(val take: Take) {
        /** What was sent then, with the boundary of now. */
        private val expected: CharSequence by lazy {
            val then = take.head?.boundary
            val now = head.boundary
            if (then == null || now == null) take.data else withBoundary(take.data.toString(), then, now)
        }

        val bodyLength: Int get() = shifted(take.bodyLength ?: take.data.length)

        fun shifted(offset: Int): Int = if (offset == 0) 0 else offset + expected.length - take.data.length

        fun differenceIn(octets: String): String? {
            val end = if (hasEnded) expected.length else bodyLength
            val known = (end - heard).coerceIn(0, octets.length.toLong()).toInt()
            val at = (0 until known).find { octets[it] != expected[heard.toInt() + it] }
            val what = if (hasEnded) "the upgraded stream" else "the body"
            return when {
                at != null -> "$what differs at byte ${heard + at}"
                known < octets.length && take.bodyLength != null -> "$what is longer than $end bytes"
                else -> null
            }
        }

        /** An upload that was cut short may end within a boundary. */
        private fun withBoundary(body: String, then: String, now: String): String {
            val whole = body.replace("--$then", "--$now")
            val cut = (then.length - 1 downTo 1).find { take.bodyLength == null && body.endsWith("--${then.take(it)}") }
            return whole.dropLast(cut ?: 0)
        }
    }
}
