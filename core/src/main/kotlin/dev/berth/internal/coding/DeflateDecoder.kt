package dev.berth.internal.coding

import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.flipToRead
import dev.berth.internal.bytes.limit
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import java.io.IOException
import java.nio.ByteBuffer
import java.util.zip.Adler32
import java.util.zip.Inflater

/**
 * Decodes `deflate`, with the zlib wrapper or, as some servers send it, without (RFC 9110 §8.4.1.2).
 * Bytes after the end of the stream are dropped.
 */
internal class DeflateDecoder : ChecksummedDecoder {
    /** The first two bytes, held until they tell which of the two forms this is. */
    private val opening = ByteBuffer.allocate(2)
    private var isOpen = false

    // The wrapper is read here, since zlib does not tell data that has ended from data that lacks its checksum.
    private val inflater = Inflater(true)
    private val checksum = Adler32()
    private var checksumBytesAhead = 0

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        if (!isOpen && !open(input)) return
        val start = output.position
        if (opening.hasRemaining() && !inflater.finished()) inflater.inflateInto(opening, output, "deflate")
        if (!opening.hasRemaining() && !inflater.finished()) inflater.inflateInto(input, output, "deflate")
        checksum.update(output.array(), output.arrayOffset() + start, output.position - start)
        if (inflater.finished()) readTrailer(input)
    }

    override fun lacksOnlyChecksum(): Boolean = inflater.finished()

    override fun finish() {
        val isComplete = if (isOpen) inflater.finished() && checksumBytesAhead == 0 else opening.position == 0
        if (!isComplete) throw IOException("The deflate data is truncated")
    }

    override fun close() = inflater.end()

    private fun open(input: ByteBuffer): Boolean {
        input.moveTo(opening)
        if (opening.hasRemaining()) return false
        isOpen = true
        if (!isZlibHeader()) {
            opening.flipToRead()
        } else if (opening.get(1).toInt() and PRESET_DICTIONARY == 0) {
            checksumBytesAhead = Int.SIZE_BYTES
        } else {
            throw IOException("The deflate data needs a preset dictionary, which HTTP does not provide")
        }
        return true
    }

    private fun readTrailer(input: ByteBuffer) {
        while (checksumBytesAhead > 0 && input.hasRemaining()) {
            val expected = (checksum.value shr Byte.SIZE_BITS * --checksumBytesAhead).toByte()
            if (input.get() != expected) throw IOException("The deflate data is corrupt: its checksum does not match")
        }
        input.position = input.limit
    }

    /** RFC 1950 §2.2. */
    private fun isZlibHeader(): Boolean {
        val methodAndWindow = opening.get(0).toInt() and BYTE_MASK
        return methodAndWindow and METHOD_AND_OVERSIZE_BITS == DEFLATE_METHOD &&
            opening.getChar(0).code % HEADER_CHECK == 0
    }
}

private const val METHOD_AND_OVERSIZE_BITS = 0x8F
private const val PRESET_DICTIONARY = 0x20
private const val HEADER_CHECK = 31
