package dev.berth.internal.websocket

import dev.berth.internal.bytes.clearToWrite
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import java.nio.ByteBuffer

/** A whole message, or a control frame. */
internal class Incoming(val opcode: Opcode, val payload: ByteArray)

/** Turns a server's bytes into messages and control frames (RFC 6455 §5), or throws a [Violation]. */
internal class FrameDecoder(private val message: MessageAssembler) {
    private val header = ByteBuffer.allocate(2 + Long.SIZE_BYTES)
    private var opcode: Opcode? = null
    private var isFinal = false
    private var remaining = 0L
    private var control = ByteBuffer.allocate(0)

    /** Takes from [input] up to the end of the next whole thing, so that only one is ever inflated ahead. */
    fun next(input: ByteBuffer): Incoming? {
        while (true) {
            val current = opcode ?: readHeader(input) ?: return null
            val count = minOf(remaining, input.remaining().toLong()).toInt()
            if (current.isControl) {
                input.moveTo(control)
            } else {
                message.append(input.array(), input.arrayOffset() + input.position, count)
                input.position += count
            }
            remaining -= count
            if (remaining > 0) return null
            opcode = null
            if (isFinal) return if (current.isControl) Incoming(current, control.array()) else message.finish()
        }
    }

    private fun readHeader(input: ByteBuffer): Opcode? {
        while (header.position < headerSize()) {
            if (!input.hasRemaining()) return null
            header.put(input.get())
        }
        val start = header[0].toInt()
        val found = Opcode.entries.firstOrNull { it.code == start and 0x0F }
            ?: violation("A frame has the unknown opcode ${start and 0x0F}")
        val isCompressed = start and COMPRESSED != 0
        val beginsMessage = found == Opcode.TEXT || found == Opcode.BINARY
        if (start and 0x30 != 0 || (isCompressed && !beginsMessage)) violation("A frame has a reserved bit set")
        if (header[1].toInt() and MASKED != 0) violation("The server masked a frame")
        isFinal = start and FIN != 0
        remaining = payloadLength()
        header.clearToWrite()
        if (found.isControl) beginControl() else message.beginFrame(found, isCompressed, remaining)
        opcode = found
        return found
    }

    private fun beginControl() {
        if (!isFinal) violation("A control frame is fragmented")
        if (remaining > MAX_CONTROL_BYTES) violation("A control frame has more than $MAX_CONTROL_BYTES bytes")
        control = ByteBuffer.allocate(remaining.toInt())
    }

    private fun shortLength() = header[1].toInt() and 0x7F

    private fun headerSize(): Int = when {
        header.position < 2 || shortLength() < LENGTH_16 -> 2
        shortLength() == LENGTH_16 -> 2 + Short.SIZE_BYTES
        else -> 2 + Long.SIZE_BYTES
    }

    private fun payloadLength(): Long {
        val (length, least) = when (shortLength()) {
            LENGTH_16 -> header.getShort(2).toUShort().toLong() to LENGTH_16
            LENGTH_64 -> header.getLong(2) to 0x10000
            else -> return shortLength().toLong()
        }
        if (length < least) violation("A frame's length is negative, or not in its shortest form")
        return length
    }
}
