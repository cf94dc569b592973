package dev.berth.internal.wire

import dev.berth.transport.WireEvent
import java.util.concurrent.atomic.AtomicBoolean

/** A step of a recorded answer. It is due once the client has sent [after] bytes of data, or all if it [awaitsEnd]. */
internal class ReplayStep(val kind: Kind, val after: Int, val awaitsEnd: Boolean) {
    enum class Kind { BYTES, ANSWERED, ENDED, BROKEN, SILENCE, UNRECORDED }

    val octets: StringBuilder = StringBuilder()
}

/** One recorded request with its answer. It starts at [line] of the recording, and is played once. */
internal class RecordedExchange(
    val origin: String,
    val line: Int,
    val isFirstOnConnection: Boolean,
    val isPipelined: Boolean,
) {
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
    val steps: MutableList<ReplayStep> = ArrayList()

    val isPlayed: Boolean get() = isClaimed.get()

    /** Whether the server hung up without a word. */
    val isCutOff: Boolean get() = steps.first().kind in setOf(ReplayStep.Kind.ENDED, ReplayStep.Kind.BROKEN)

    /** Whether the fate of its connection, not the server's answer, may have made the client send it again. */
    val mayBeResent: Boolean
        get() = head?.isIdempotent == true && steps.first().kind != ReplayStep.Kind.BYTES &&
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
        val isEarly = piece.isInterim && bodyLength == null && steps.isEmpty()
        val latest = steps.lastOrNull()?.takeIf { it.after == data.length && it.awaitsEnd == (bodyLength != null) }
        (if (isEarly) interim else (latest ?: note(ReplayStep.Kind.BYTES)).octets).append(piece.octets)
    }

    fun note(kind: ReplayStep.Kind): ReplayStep = ReplayStep(kind, data.length, bodyLength != null).also(steps::add)
}

/**
 * The requests of a recording, in the order in which they were sent. Connections are forgotten, as are resends, since
 * which connection a request gets, and whether that has just died, is chance.
 */
internal fun exchangesOf(events: List<RecordedEvent>): List<RecordedExchange> {
    val exchanges = ArrayList<RecordedExchange>()
    val connections = HashMap<Long, RecordedConnection>()
    for (event in events) {
        if (event.type == WireEvent.Type.OPENED) {
            connections[event.connection] = RecordedConnection(event.content, exchanges)
        }
        connections.getValue(event.connection).add(event)
    }
    connections.values.forEach { it.end(ReplayStep.Kind.UNRECORDED) }
    val later = HashSet<Any>()
    return exchanges.filter { it.head != null }.asReversed()
        .filter { later.add(it.origin to it.head?.key) || !it.mayBeResent }.asReversed()
}

private class RecordedConnection(private val origin: String, private val exchanges: MutableList<RecordedExchange>) {
    private val splitter = Http1Splitter()
    private val unanswered = ArrayDeque<RecordedExchange>()
    private var newest: RecordedExchange? = null
    private var ending: ReplayStep.Kind? = null

    fun add(event: RecordedEvent) {
        when (event.type) {
            WireEvent.Type.OPENED -> Unit
            WireEvent.Type.SENT -> splitter.requests.feed(event.content).forEach { sent(it, event.line) }
            WireEvent.Type.RECEIVED -> splitter.responses.feed(event.content).forEach(::received)
            WireEvent.Type.ENDED -> end(ReplayStep.Kind.ENDED)
            WireEvent.Type.BROKEN -> end(ReplayStep.Kind.BROKEN)
            WireEvent.Type.CLOSED -> end(ReplayStep.Kind.SILENCE)
        }
    }

    fun end(how: ReplayStep.Kind) {
        val first = ending ?: how
        ending = first
        splitter.responses.rest().forEach(::received)
        unanswered.onEach { it.note(first) }.clear()
    }

    private fun sent(piece: Piece, line: Int) {
        if (piece.kind == Piece.Kind.START) {
            newest =
                RecordedExchange(
                    origin,
                    line,
                    newest == null,
                    unanswered.isNotEmpty(),
                ).also(exchanges::add).also(unanswered::add)
        }
        newest?.noteSent(piece)
    }

    private fun received(piece: Piece) {
        unanswered.firstOrNull()?.noteReceived(piece) ?: return
        if (piece.endsMessage && !piece.isInterim) unanswered.removeFirst().note(ReplayStep.Kind.ANSWERED)
    }
}
