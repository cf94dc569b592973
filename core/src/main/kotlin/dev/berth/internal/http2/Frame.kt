package dev.berth.internal.http2

import dev.berth.internal.bytes.flipToRead
import dev.berth.internal.bytes.limit
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import java.nio.ByteBuffer

/** RFC 9113 §6, in the order of their numbers. */
internal enum class FrameType {
    DATA,
    HEADERS,
    PRIORITY,
    RST_STREAM,
    SETTINGS,
    PUSH_PROMISE,
    PING,
    GOAWAY,
    WINDOW_UPDATE,
    CONTINUATION,
}

internal object Flag {
    const val END_STREAM = 0x1
    const val ACK = 0x1
    const val END_HEADERS = 0x4
    const val PADDED = 0x8
    const val PRIORITY = 0x20
}

internal object Setting {
    const val HEADER_TABLE_SIZE = 1
    const val ENABLE_PUSH = 2
    const val MAX_CONCURRENT_STREAMS = 3
    const val INITIAL_WINDOW_SIZE = 4
    const val MAX_FRAME_SIZE = 5
}

internal const val FRAME_HEADER_SIZE: Int = 9

/** The least that every peer takes. This client neither sends nor accepts more. */
internal const val MAX_PAYLOAD: Int = 16_384
internal const val DEFAULT_WINDOW: Int = 65_535

/** A received frame; [type] is null for an extension. [payload] is valid until the next frame is read. */
internal class Frame(val type: FrameType?, private val flags: Int, val streamId: Int, val payload: ByteBuffer) {
    val size: Int = payload.remaining()

    fun has(flag: Int): Boolean = flags and flag != 0

    fun requireSize(isRight: Boolean) {
        if (!isRight) throw ConnectionError(ErrorCode.FRAME_SIZE_ERROR, "a $type frame has $size bytes")
    }

    /** The payload of DATA or HEADERS without padding and priority. */
    fun content(): ByteBuffer {
        val priority = if (type == FrameType.HEADERS && has(Flag.PRIORITY)) 5 else 0
        requireSize(size >= priority + if (has(Flag.PADDED)) 1 else 0)
        val padding = if (has(Flag.PADDED)) payload.get().toInt() and 0xFF else 0
        payload.position += priority
        if (padding > payload.remaining()) throw protocolError("a $type frame has more padding than payload")
        payload.limit -= padding
        return payload
    }
}

/** Cuts frames (RFC 9113 §4.1) out of bytes that arrive in pieces. A frame is copied only if it spans pieces. */
internal class FrameReader {
    private var partial: ByteBuffer? = null
    private var isFirst = true

    /** The next frame, or null with all of [input] taken. */
    fun next(input: ByteBuffer): Frame? {
        if (partial == null && input.remaining() >= FRAME_HEADER_SIZE) {
            if (input.remaining() >= wholeSize(input, input.position)) return cut(input)
        }
        return if (input.hasRemaining()) gather(input) else null
    }

    private fun gather(input: ByteBuffer): Frame? {
        val gathered = partial ?: ByteBuffer.allocate(FRAME_HEADER_SIZE)
        input.moveTo(gathered)
        partial = gathered
        if (gathered.hasRemaining()) return null
        val size = wholeSize(gathered, 0)
        gathered.flipToRead()
        if (gathered.remaining() == size) return cut(gathered).also { partial = null }
        partial = ByteBuffer.allocate(size).put(gathered)
        return next(input)
    }

    private fun wholeSize(bytes: ByteBuffer, at: Int): Int {
        val lengthAndType = bytes.getInt(at)
        // RFC 9113 §3.4. Checked before the length, which is nonsense when the answer is HTTP/1.
        if (isFirst && lengthAndType and 0xFF != FrameType.SETTINGS.ordinal) {
            throw protocolError("it did not begin with SETTINGS, so it may speak only HTTP/1")
        }
        val length = lengthAndType ushr 8
        if (length > MAX_PAYLOAD) throw ConnectionError(ErrorCode.FRAME_SIZE_ERROR, "a frame has $length bytes")
        return FRAME_HEADER_SIZE + length
    }

    private fun cut(bytes: ByteBuffer): Frame {
        isFirst = false
        val lengthAndType = bytes.getInt()
        val flags = bytes.get().toInt()
        val streamId = bytes.getInt() and Int.MAX_VALUE
        val payload = ByteBuffer.wrap(bytes.array(), bytes.arrayOffset() + bytes.position, lengthAndType ushr 8)
        bytes.position += payload.remaining()
        return Frame(FrameType.entries.getOrNull(lengthAndType and 0xFF), flags, streamId, payload)
    }
}
