package dev.berth.internal.http2

import dev.berth.internal.http.Fault
import dev.berth.internal.http.Resend
import dev.berth.internal.http.summary
import dev.berth.internal.socket.Transport
import dev.berth.internal.socket.WriteQueue
import dev.berth.internal.threads.Signal
import dev.berth.internal.time.Clock
import kotlinx.coroutines.CoroutineScope
import java.io.IOException

/**
 * The streams of one HTTP/2 connection and what they share: the stream limit, the send window, and the way out.
 * All of it, and every stream's state, changes only inside [locked].
 */
internal class Http2Session(
    transport: Transport,
    scope: CoroutineScope,
    val clock: Clock,
    val windowBudget: WindowBudget = WindowBudget(),
) {
    private val outgoing = WriteQueue(transport, scope, ::afterWrite)
    private val open = HashMap<Int, Http2Stream>()
    private val queued = ArrayDeque<Http2Stream>()
    private val blockedWriters = LinkedHashSet<Http2Stream>()
    private var toWake = ArrayList<Signal>()
    private var nextStreamId = 1
    private val openedAt = clock.now()
    private val drained = Signal()

    val writer: Http2Writer = Http2Writer(outgoing::put)
    val backlog: Int get() = outgoing.backlog

    /** RFC 9113 §6.5.2 recommends at least this; a server that allows fewer refuses the rest, which are resent. */
    @Volatile
    var maxStreams: Int = 100
    var hasSettings: Boolean = false

    @Volatile
    var hasAnswered: Boolean = false

    /** How long the server took to acknowledge the preface; 0 until it has. */
    var roundTripNanos: Long = 0
        private set
    var goAwayCode: ErrorCode? = null
    var sendWindow: Long = DEFAULT_WINDOW.toLong()
    var initialSendWindow: Int = DEFAULT_WINDOW
        private set

    /** Counts the frames of requests sent, which entitle the server to control frames in return. */
    var framesSent: Long = 0

    /** Whether a body is under way that may fill the buffers ahead of any other frame. */
    val isUploading: Boolean get() = open.values.any { it.hasStreamedBody && it.lastDataFrame > 0 }

    /** Why no more streams can start. */
    @Volatile
    var closure: Fault? = null
        private set

    /** Runs [change], then sends what it queued and wakes those whom it concerns, outside the lock. */
    inline fun <T> locked(change: () -> T): T {
        var woken = emptyList<Signal>()
        try {
            return synchronized(this) {
                try {
                    change()
                } finally {
                    woken = settle()
                }
            }
        } finally {
            announce(woken)
        }
    }

    fun settle(): List<Signal> {
        while (queued.isNotEmpty() && hasRoomFor(queued.first())) queued.removeFirst().also(::start).wakeWriter()
        return if (toWake.isEmpty()) emptyList() else toWake.also { toWake = ArrayList() }
    }

    fun announce(woken: List<Signal>) {
        if (outgoing.backlog > 0) outgoing.flush()
        for (signal in woken) signal.raise()
    }

    fun wake(signal: Signal) {
        if (toWake.lastOrNull() !== signal) toWake += signal
    }

    fun enqueue(stream: Http2Stream) {
        closure?.let { throw it }
        if (queued.isEmpty() && hasRoomFor(stream)) start(stream) else queued.addLast(stream)
    }

    suspend fun awaitDrained() {
        while (outgoing.backlog > 0) drained.await()
    }

    fun remove(stream: Http2Stream) {
        if (stream.id == 0) queued.remove(stream) else open.remove(stream.id)
    }

    /** The stream that a frame is for, or null if that has been closed. */
    fun streamFor(frame: Frame): Http2Stream? {
        val id = frame.streamId
        if (id % 2 == 0 || id.toUInt() >= nextStreamId.toUInt()) {
            throw protocolError("a ${frame.type} frame is for stream $id, which was never opened")
        }
        return open[id]
    }

    /** How many bytes of DATA may be queued now. If none, [writer] is woken when that may have changed. */
    fun roomToSend(streamWindow: Long, writer: Http2Stream): Int {
        val isBacklogFull = outgoing.backlog >= MAX_DATA_BACKLOG
        val room = if (isBacklogFull) 0 else minOf(streamWindow, sendWindow, MAX_PAYLOAD.toLong())
        if (room <= 0) blockedWriters += writer
        return room.coerceAtLeast(0).toInt()
    }

    /** As [roomToSend], but none before the server's SETTINGS: it may reset a stream that outran them (§6.9.3). */
    fun roomToStream(streamWindow: Long, writer: Http2Stream): Int =
        roomToSend(if (hasSettings) streamWindow else 0, writer)

    /** Whoever has waited longest comes first, since the first may take all the room that there is. */
    fun wakeWriters() {
        if (blockedWriters.isEmpty()) return
        blockedWriters.sortedBy { it.lastDataFrame }.forEach(Http2Stream::wakeWriter)
        blockedWriters.clear()
    }

    /** RFC 9113 §6.9.2. */
    fun changeInitialSendWindow(size: Int) {
        for (stream in open.values) stream.sendWindow = widened(stream.sendWindow, size - initialSendWindow)
        initialSendWindow = size
        wakeWriters()
    }

    /** Starts no more streams, and fails those above [lastProcessedId] in a way that lets them be resent. */
    fun stopAfter(lastProcessedId: Int, reason: Fault) {
        val fault = reason.allowing(Resend.UNPROCESSED)
        closure = closure ?: fault
        (queued + open.values.filter { it.id > lastProcessedId }).forEach { it.fail(fault) }
    }

    fun onPrefaceAcknowledged() {
        if (roundTripNanos == 0L) roundTripNanos = clock.now() - openedAt
    }

    /** Starts no more streams, and gives up those that another connection can take over. */
    fun abandonResendable(reason: Fault) {
        stopAfter(Int.MAX_VALUE, reason)
        open.values.toList().forEach { it.failIfResendable(reason.allowing(Resend.IF_IDEMPOTENT)) }
    }

    fun failAll(fault: Fault) {
        stopAfter(Int.MAX_VALUE, fault)
        open.values.toList().forEach { it.fail(fault) }
    }

    /**
     * A limit of 0 would be a wait without end; asking anyway gets a refusal, of which there is a bounded number.
     * A streamed body may be impossible to resend, so it does not gamble on a limit that the server has yet to state.
     */
    private fun hasRoomFor(stream: Http2Stream) =
        open.isEmpty() || (open.size < maxStreams && (hasSettings || !stream.hasStreamedBody))

    private fun start(stream: Http2Stream) {
        val id = nextStreamId
        nextStreamId += 2
        open[id] = stream
        stream.start(id)
        if (nextStreamId < 0) stopAfter(Int.MAX_VALUE, lost("The connection has used up its stream ids"))
    }

    /** A failed write leaves the open streams to the reader, which may yet find their answers or a GOAWAY. */
    private fun afterWrite(failure: IOException?) {
        locked {
            if (failure != null) stopAfter(Int.MAX_VALUE, lost("The connection failed: ${failure.summary}", failure))
            wakeWriters()
        }
        if (outgoing.backlog == 0) drained.raise()
    }

    private companion object {
        const val MAX_DATA_BACKLOG = 256 shl 10
    }
}

/** RFC 9113 §6.9.1. */
internal fun widened(window: Long, increment: Int): Long = (window + increment).also {
    if (it > Int.MAX_VALUE) throw flowControlError("a window grew beyond 2^31-1")
}
