package dev.berth.internal.coding

import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.limit
import dev.berth.internal.bytes.position
import java.io.EOFException
import java.io.IOException
import java.nio.ByteBuffer
import java.util.zip.CRC32
import java.util.zip.Inflater

/** Decodes `gzip` (RFC 1952), of any number of members. As in browsers, padding or garbage after one is dropped. */
internal class GzipDecoder : ChecksummedDecoder {
    private enum class State { ID1, ID2, HEADER, DATA, TRAILER, GARBAGE }

    private val inflater = Inflater(true)
    private val checksum = CRC32()
    private var trailerBytes = 0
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
                State.TRAILER -> checkTrailer(input.get())
                State.GARBAGE -> input.position = input.limit
            }
        }
    }

    override fun lacksOnlyChecksum(): Boolean = state == State.TRAILER

    override fun finish() {
        if (state != State.ID1 && state != State.GARBAGE) throw EOFException("The gzip data is truncated")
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

    /** RFC 1952 §2.3.1: the checksum and then the size modulo 2^32, each with its lowest byte first. */
    private fun checkTrailer(byte: Byte) {
        val expected = checksum.value or (inflater.bytesWritten shl Int.SIZE_BITS)
        if (byte != (expected shr Byte.SIZE_BITS * trailerBytes).toByte()) {
            val part = if (trailerBytes < Int.SIZE_BYTES) "checksum" else "size"
            throw IOException("The gzip data is corrupt: its $part does not match")
        }
        if (++trailerBytes < Long.SIZE_BYTES) return
        hasWholeMember = true
        inflater.reset()
        checksum.reset()
        trailerBytes = 0
        header = GzipHeader()
        state = State.ID1
    }
}
