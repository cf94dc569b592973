package dev.berth.internal.http2

import dev.berth.internal.http.RequestHead
import java.nio.ByteBuffer

/** Turns what a client has to say into frames, and hands their bytes to [put]. Sizes returned include framing. */
internal class Http2Writer(private val put: (bytes: ByteArray, offset: Int, length: Int) -> Unit) {
    val hpack: HpackEncoder = HpackEncoder()
    private val header = ByteBuffer.allocate(FRAME_HEADER_SIZE)

    /** RFC 9113 §3.4. */
    fun preface(streamWindow: Int, connectionWindow: Int) {
        val magic = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".toByteArray()
        put(magic, 0, magic.size)
        val settings = ByteBuffer.allocate(12)
            .putShort(Setting.ENABLE_PUSH.toShort()).putInt(0)
            .putShort(Setting.INITIAL_WINDOW_SIZE.toShort()).putInt(streamWindow)
        frame(FrameType.SETTINGS, 0, 0, settings.array())
        windowUpdate(0, connectionWindow - DEFAULT_WINDOW)
    }

    /** RFC 9113 §8.3.1. */
    fun request(streamId: Int, head: RequestHead, endsStream: Boolean): Int {
        hpack.add(":method", head.method)
        hpack.add(":scheme", if (head.isSecure) "https" else "http")
        head.headers["Host"]?.let { hpack.add(":authority", it) }
        hpack.add(":path", head.target)
        for (index in 0 until head.headers.size) {
            val name = head.headers.nameAt(index).let { USUAL_NAMES[it] ?: it.lowercase() }
            if (name != "host") hpack.add(name, head.headers.valueAt(index))
        }
        val block = hpack.finishBlock()
        var total = 0
        for (at in block.indices step MAX_PAYLOAD) {
            val length = minOf(MAX_PAYLOAD, block.size - at)
            val flags = (if (at + length == block.size) Flag.END_HEADERS else 0) or
                (if (at == 0 && endsStream) Flag.END_STREAM else 0)
            val type = if (at == 0) FrameType.HEADERS else FrameType.CONTINUATION
            total += frame(type, flags, streamId, block, at, length)
        }
        return total
    }

    fun data(streamId: Int, bytes: ByteArray, offset: Int, length: Int, endsStream: Boolean): Int =
        frame(FrameType.DATA, if (endsStream) Flag.END_STREAM else 0, streamId, bytes, offset, length)

    fun reset(streamId: Int, code: ErrorCode) {
        frame(FrameType.RST_STREAM, 0, streamId, integers(code.ordinal))
    }

    fun windowUpdate(streamId: Int, increment: Int) {
        frame(FrameType.WINDOW_UPDATE, 0, streamId, integers(increment))
    }

    fun settingsAck() {
        frame(FrameType.SETTINGS, Flag.ACK, 0, ByteArray(0))
    }

    fun ping(payload: Long, isAck: Boolean) {
        frame(FrameType.PING, if (isAck) Flag.ACK else 0, 0, ByteBuffer.allocate(8).putLong(payload).array())
    }

    /** A client that refuses push has accepted no stream, so the last one is always 0. */
    fun goAway(code: ErrorCode) {
        frame(FrameType.GOAWAY, 0, 0, integers(0, code.ordinal))
    }

    private fun integers(vararg values: Int) =
        ByteBuffer.allocate(4 * values.size).apply { values.forEach(::putInt) }.array()

    private fun frame(
        type: FrameType,
        flags: Int,
        streamId: Int,
        payload: ByteArray,
        offset: Int = 0,
        length: Int = payload.size,
    ): Int {
        header.putInt(0, length shl 8 or type.ordinal).put(4, flags.toByte()).putInt(5, streamId)
        put(header.array(), 0, FRAME_HEADER_SIZE)
        put(payload, offset, length)
        return FRAME_HEADER_SIZE + length
    }
}

/** Lower-casing a name costs more than encoding it. */
private val USUAL_NAMES = listOf("Host", "User-Agent", "Accept", "Accept-Encoding", "Content-Type", "Content-Length")
    .associateWith { it.lowercase().intern() }
