package dev.berth.internal.http2

import dev.berth.testing.Peer
import org.eclipse.jetty.http.MetaData
import java.io.DataInputStream
import java.nio.ByteBuffer
import org.eclipse.jetty.http2.hpack.HpackDecoder as JettyDecoder

/** A frame from the client. The one that ends a header block has the [request], as Jetty decodes it. */
internal class SeenFrame(
    val connection: Int,
    val type: FrameType,
    val flags: Int,
    val stream: Int,
    val payload: ByteArray,
) {
    var request: MetaData.Request? = null
    val path: String? get() = request?.httpURI?.path
    val endsStream: Boolean get() = flags and Flag.END_STREAM != 0
    val lastInt: Int get() = ByteBuffer.wrap(payload).getInt(payload.size - 4)
    val code: ErrorCode get() = ErrorCode.of(lastInt)
}

internal fun frameOf(type: Int, flags: Int, stream: Int, payload: ByteArray): ByteArray =
    ints(payload.size shl 8 or type) + flags.toByte() + ints(stream) + payload

internal fun ints(vararg values: Int): ByteArray =
    ByteBuffer.allocate(4 * values.size).apply { values.forEach(::putInt) }.array()

/** Short fields such as `:status: 200`, as literals that leave the table alone. */
internal fun blockOf(vararg fields: String): ByteArray = fields.joinToString("") { field ->
    val (name, value) = field.split(": ", limit = 2)
    "\u0000${name.length.toChar()}$name${value.length.toChar()}$value"
}.toByteArray(Charsets.ISO_8859_1)

/** The server's end of a scripted HTTP/2 connection. Reading acknowledges SETTINGS and PING, and tracks windows. */
internal class Http2Peer(val peer: Peer, private val record: (SeenFrame) -> Unit) {
    private val input = DataInputStream(peer.input)
    private val hpack = JettyDecoder(1 shl 20, System::nanoTime)
    private val unclaimed = ArrayDeque<SeenFrame>()
    private val windows = hashMapOf(0 to DEFAULT_WINDOW)
    private var hasSentPreface = false
    private var owesAck = false
    private var block = ByteArray(0)

    val index: Int get() = peer.index
    val waitingRequests: Int get() = unclaimed.size
    var answersPings: Boolean = true

    init {
        check(String(input.readNBytes(24)).let { it.isEmpty() || it == "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" })
    }

    fun next(): SeenFrame {
        val lengthAndType = input.readInt()
        val type = FrameType.entries[lengthAndType and 0xFF]
        val frame = SeenFrame(index, type, input.read(), input.readInt(), ByteArray(lengthAndType ushr 8))
        check(frame.payload.size <= MAX_PAYLOAD)
        input.readFully(frame.payload)
        if (type == FrameType.HEADERS || type == FrameType.CONTINUATION) decode(frame)
        if (type == FrameType.WINDOW_UPDATE) windows[frame.stream] = windowOf(frame.stream) + frame.lastInt
        record(frame)
        if (frame.flags == 0 && type == FrameType.SETTINGS) owesAck = true
        acknowledge()
        if (frame.flags == 0 && type == FrameType.PING && answersPings) send(type, Flag.ACK, 0, frame.payload)
        return frame
    }

    fun next(type: FrameType): SeenFrame = generateSequence { next() }.first { it.type == type }

    /** The next request's head. */
    fun request(): SeenFrame {
        while (unclaimed.isEmpty()) next()
        return unclaimed.removeFirst()
    }

    fun serve(answer: (SeenFrame) -> Unit) {
        while (true) answer(request())
    }

    fun send(type: FrameType, flags: Int, stream: Int, payload: ByteArray = ByteArray(0)) =
        peer.send(frameOf(type.ordinal, flags, stream, payload))

    fun settings(vararg values: Pair<Int, Int>) {
        val payload = ByteBuffer.allocate(6 * values.size)
        for ((setting, value) in values) payload.putShort(setting.toShort()).putInt(value)
        send(FrameType.SETTINGS, 0, 0, payload.array())
        hasSentPreface = true
        acknowledge()
    }

    fun headers(stream: Int, vararg fields: String, end: Boolean = false) =
        send(FrameType.HEADERS, Flag.END_HEADERS or if (end) Flag.END_STREAM else 0, stream, blockOf(*fields))

    fun data(stream: Int, text: String, end: Boolean = false) =
        send(FrameType.DATA, if (end) Flag.END_STREAM else 0, stream, text.toByteArray())

    fun respond(stream: Int, text: String = "ok") {
        headers(stream, ":status: 200")
        data(stream, text, end = true)
    }

    /** Sends full frames, each with 256 bytes of padding, as the client's windows allow. */
    fun pour(stream: Int, frames: Int) = repeat(frames) {
        while (minOf(windowOf(0), windowOf(stream)) < MAX_PAYLOAD) next()
        for (id in listOf(0, stream)) windows[id] = windowOf(id) - MAX_PAYLOAD
        send(FrameType.DATA, Flag.PADDED, stream, ByteArray(MAX_PAYLOAD).also { it[0] = -1 })
    }

    fun reset(stream: Int, code: ErrorCode) = send(FrameType.RST_STREAM, 0, stream, ints(code.ordinal))

    fun grant(stream: Int, bytes: Int) = send(FrameType.WINDOW_UPDATE, 0, stream, ints(bytes))

    fun goAway(last: Int, code: ErrorCode = ErrorCode.NO_ERROR) = send(FrameType.GOAWAY, 0, 0, ints(last, code.ordinal))

    private fun acknowledge() {
        if (!owesAck || !hasSentPreface) return
        owesAck = false
        send(FrameType.SETTINGS, Flag.ACK, 0)
    }

    private fun windowOf(stream: Int) = windows[stream] ?: STREAM_WINDOW

    private fun decode(frame: SeenFrame) {
        block += frame.payload
        if (frame.flags and Flag.END_HEADERS == 0) return
        frame.request = hpack.decode(ByteBuffer.wrap(block)) as MetaData.Request
        block = ByteArray(0)
        unclaimed += frame
    }
}
