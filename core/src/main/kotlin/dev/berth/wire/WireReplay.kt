package dev.berth.wire

import dev.berth.internal.wire.Http1Splitter
import dev.berth.internal.wire.Piece
import dev.berth.internal.wire.Playback
import dev.berth.internal.wire.RecordedOrigin
import dev.berth.internal.wire.RecordingParser
import dev.berth.internal.wire.ReplayStep
import dev.berth.internal.wire.RequestOutline
import dev.berth.internal.wire.exchangesOf
import dev.berth.internal.wire.octetBytes
import dev.berth.message.ByteStream
import dev.berth.transport.Connector
import dev.berth.transport.Endpoint
import kotlinx.coroutines.channels.Channel
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path

/**
 * Serves a recording of [WireRecorder] in place of the network. Making one blocks while it reads all of `file` into
 * memory, and throws [IOException] if that is no recording, or one of a later version.
 *
 * Each recorded request is answered once, on any connection and without delay; equal ones in their recorded order.
 * Any other request fails with an `HttpException` of kind `INVALID_REQUEST` that says where it differs.
 */
public class WireReplay
@Throws(IOException::class)
constructor(file: Path) : Connector {
    private val name = file.toString()
    private val origins = exchangesOf(RecordingParser(name).parse(Files.readAllBytes(file)))
        .groupBy { it.origin }.mapValues { RecordedOrigin(name, it.value) }

    override val isEndToEnd: Boolean get() = true

    @JvmSynthetic
    override suspend fun connect(endpoint: Endpoint): ByteStream =
        ReplayedStream(origins[endpoint.origin] ?: RecordedOrigin(name, emptyList()))
}

/**
 * Plays the server. It looks at a request only when the client reads, so a pipelined request that the client gives
 * up and sends elsewhere has used up nothing, and a mismatch reaches the call that it is about.
 */
private class ReplayedStream(private val origin: RecordedOrigin) : ByteStream {
    private val splitter = Http1Splitter()
    private val sent = Channel<Piece>(Channel.UNLIMITED)
    private var playback: Playback? = null
    private var isFirst = true
    private var answer: CharSequence = ""
    private var answered = 0

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        val octets = String(bytes, offset, length, Charsets.ISO_8859_1)
        synchronized(splitter) { splitter.requests.feed(octets) }.forEach { sent.send(it) }
    }

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        while (answered == answer.length) {
            answer = nextOctets() ?: return -1
            answered = 0
        }
        val octets = answer.substring(answered, answered + minOf(length, answer.length - answered))
        answered += octets.length
        // So that what follows a change of protocol is not taken for a request.
        synchronized(splitter) { splitter.responses.feed(octets) }
        octets.octetBytes().copyInto(into, offset)
        return octets.length
    }

    override fun close() {
        sent.close(IOException("the connection is closed"))
    }

    /** What the server says next, which may be nothing yet; null if it closes. */
    private suspend fun nextOctets(): CharSequence? {
        val current = playback ?: return nextRequest().also { playback = it }.exchange.interim
        val step = current.nextCue()
        when (step?.kind) {
            null -> current.hear(sent.receive())
            ReplayStep.Kind.BYTES -> return step.octets
            ReplayStep.Kind.ANSWERED -> playback = null
            ReplayStep.Kind.ENDED -> return null
            ReplayStep.Kind.BROKEN -> throw IOException("it broke off, as it did in the recording")
            ReplayStep.Kind.SILENCE -> while (true) sent.receive()
            ReplayStep.Kind.UNRECORDED -> throw origin.unfinished(current.exchange)
        }
        return ""
    }

    private suspend fun nextRequest(): Playback {
        var piece = sent.receive()
        // The rest of a body that was answered early.
        while (piece.kind != Piece.Kind.START) piece = sent.receive()
        val lines = ArrayList<String>()
        while (piece.kind != Piece.Kind.HEAD_END) {
            lines += piece.line
            piece = sent.receive()
        }
        return Playback(origin, RequestOutline(lines), isFirst).apply { hear(piece) }.also { isFirst = false }
    }
}
