package dev.berth.wire

import dev.berth.transport.WireEvent
import java.util.concurrent.atomic.AtomicBoolean

/** A step of a recorded answer. It is due once the client has sent [after] bytes of data, or all if it [awaitsEnd]. */
internal class Cue(val kind: Kind, val after: Int, val awaitsEnd: Boolean) {
    enum class Kind { BYTES, ANSWERED, ENDED, BROKEN, SILENCE, UNRECORDED }

    val octets: StringBuilder = StringBuilder()
}

/** One recorded request with its answer. It starts at [line] of the recording, and is played once. */
internal class Take(val origin: String, val line: Int, val isFirstOnConnection: Boolean, val isPipelined: Boolean) {
    private val headLines = ArrayList<String>()
    private val isClaimed = AtomicBoolean()

    /** Null if the recording ends within the head. */
    var head: RequestOutline? = null
        private set

    /** The body without its framing, then whatever was sent after a change of protocol. */
    val data: StringBuilder = StringBuilder()

    /** Null if the request never ended. */
    var bodyLength: Int? = null
        private set

    /** The 1xx responses that came before the request had ended. */
    val interim: StringBuilder = StringBuilder()
    val cues: MutableList<Cue> = ArrayList()

    val isPlayed: Boolean get() = isClaimed.get()

    /** Whether the server hung up without a word. */
    val isCutOff: Boolean get() = cues.first().kind in setOf(Cue.Kind.ENDED, Cue.Kind.BROKEN)

    /** Whether the fate of its connection, not the server's answer, may have made the client send it again. */
    val mayBeResent: Boolean
        get() = head?.isIdempotent == true && cues.first().kind != Cue.Kind.BYTES &&
            (isPipelined || (isCutOff && !isFirstOnConnection))

    fun claim(): Boolean = isClaimed.compareAndSet(false, true)

    fun noteSent(piece: Piece) {
        when (piece.kind) {
            Piece.Kind.START, Piece.Kind.FIELD -> headLines += piece.line
            Piece.Kind.HEAD_END -> head = RequestOutline(headLines)
            Piece.Kind.DATA -> data.append(piece.octets)
            Piece.Kind.FRAMING -> Unit
        }
        if (piece.endsMessage) bodyLength = data.length
    }

    fun noteReceived(piece: Piece) {
        val isEarly = piece.isInterim && bodyLength == null && cues.isEmpty()
        val latest = cues.lastOrNull()?.takeIf { it.after == data.length && it.awaitsEnd == (bodyLength != null) }
        (if (isEarly) interim else (latest ?: note(Cue.Kind.BYTES)).octets).append(piece.octets)
    }

    fun note(kind: Cue.Kind): Cue = Cue(kind, data.length, bodyLength != null).also(cues::add)
}

/**
 * The requests of a recording, in the order in which they were sent. Connections are forgotten, as are resends, since
 * which connection a request gets, and whether that has just died, is chance.
 */
internal fun takesOf(events: List<RecordedEvent>): List<Take> {
    val takes = ArrayList<Take>()
    val connections = HashMap<Long, RecordedConnection>()
    for (event in events) {
        if (event.type == WireEvent.Type.OPENED) {
            connections[event.connection] = RecordedConnection(event.content, takes)
        }
        connections.getValue(event.connection).add(event)
    }
    connections.values.forEach { it.end(Cue.Kind.UNRECORDED) }
    val later = HashSet<Any>()
    return takes.filter { it.head != null }.asReversed()
        .filter { later.add(it.origin to it.head?.key) || !it.mayBeResent }.asReversed()
}

private class RecordedConnection(private val origin: String, private val takes: MutableList<Take>) {
    private val conversation = Conversation()
    private val unanswered = ArrayDeque<Take>()
    private var newest: Take? = null
    private var ending: Cue.Kind? = null

    fun add(event: RecordedEvent) {
        when (event.type) {
            WireEvent.Type.OPENED -> Unit
            WireEvent.Type.SENT -> conversation.requests.feed(event.content).forEach { sent(it, event.line) }
            WireEvent.Type.RECEIVED -> conversation.responses.feed(event.content).forEach(::received)
            WireEvent.Type.ENDED -> end(Cue.Kind.ENDED)
            WireEvent.Type.BROKEN -> end(Cue.Kind.BROKEN)
            WireEvent.Type.CLOSED -> end(Cue.Kind.SILENCE)
        }
    }

    fun end(how: Cue.Kind) {
        val first = ending ?: how
        ending = first
        conversation.responses.rest().forEach(::received)
        unanswered.onEach { it.note(first) }.clear()
    }

    private fun sent(piece: Piece, line: Int) {
        if (piece.kind == Piece.Kind.START) {
            newest = Take(origin, line, newest == null, unanswered.isNotEmpty()).also(takes::add).also(unanswered::add)
        }
        newest?.noteSent(piece)
    }

    private fun received(piece: Piece) {
        unanswered.firstOrNull()?.noteReceived(piece) ?: return
        if (piece.endsMessage && !piece.isInterim) unanswered.removeFirst().note(Cue.Kind.ANSWERED)
    }
}
