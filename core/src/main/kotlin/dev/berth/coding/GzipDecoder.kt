package dev.berth.coding

import dev.berth.message.BYTE_MASK
import dev.berth.message.clearToWrite
import dev.berth.message.limit
import dev.berth.message.moveTo
import dev.berth.message.position
import java.io.IOException
import java.nio.ByteBuffer
import java.nio.ByteOrder
import java.util.zip.CRC32
import java.util.zip.Inflater

/** Decodes `gzip` (RFC 1952), of any number of members. As in browsers, padding or garbage after one is dropped. */
internal class GzipDecoder : Decoder {
    private enum class State { ID1, ID2, HEADER, DATA, TRAILER, GARBAGE }

    private val inflater = Inflater(true)
    private val checksum = CRC32()
    private val trailer = ByteBuffer.allocate(2 * Int.SIZE_BYTES).order(ByteOrder.LITTLE_ENDIAN)
    private var header = GzipHeader()
    private var state = State.ID1
    private var hasWholeMember = false

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        // The inflater may hold output back even when it has taken all input.
        while (input.hasRemaining() || state == State.DATA) {
            when (state) {
                State.ID1, State.ID2 -> identify(input.get().toInt() and BYTE_MASK)
                State.HEADER -> if (header.accept(input.get().toInt() and BYTE_MASK)) state = State.DATA
                State.DATA -> if (inflate(input, output)) state = State.TRAILER else return
                State.TRAILER -> readTrailer(input)
                State.GARBAGE -> input.position = input.limit
            }
        }
    }

    override fun finish() {
        if (state != State.ID1 && state != State.GARBAGE) throw IOException("The gzip data is truncated")
    }

    override fun close() {
        inflater.end()
    }

    private fun identify(byte: Int) {
        state = when {
            state == State.ID1 && byte == GZIP_ID1 -> State.ID2
            state == State.ID2 && byte == GZIP_ID2 -> State.HEADER
            !hasWholeMember -> throw IOException("The data is not gzip: it does not start with the bytes 1F 8B")
            state == State.ID1 && byte == 0 -> State.ID1
            else -> State.GARBAGE
        }
    }

    /** Returns whether the member's data has ended. */
    private fun inflate(input: ByteBuffer, output: ByteBuffer): Boolean {
        val start = output.position
        inflater.inflateInto(input, output, "gzip")
        checksum.update(output.array(), output.arrayOffset() + start, output.position - start)
        return inflater.finished()
    }

    private fun readTrailer(input: ByteBuffer) {
        input.moveTo(trailer)
        if (trailer.hasRemaining()) return
        if (trailer.getInt(0) != checksum.value.toInt()) {
            throw IOException("The gzip data is corrupt: its checksum does not match")
        }
        // RFC 1952 §2.3.1: the size is stated modulo 2^32.
        if (trailer.getInt(Int.SIZE_BYTES) != inflater.bytesWritten.toInt()) {
            throw IOException("The gzip data is corrupt: its size does not match")
        }
        hasWholeMember = true
        inflater.reset()
        checksum.reset()
        trailer.clearToWrite()
        header = GzipHeader()
        state = State.ID1
    }
}
