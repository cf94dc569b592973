package dev.berth.coding

import dev.berth.message.BYTE_MASK
import dev.berth.message.flipToRead
import dev.berth.message.limit
import dev.berth.message.moveTo
import dev.berth.message.position
import java.io.IOException
import java.nio.ByteBuffer
import java.util.zip.Inflater

/**
 * Decodes `deflate`, with the zlib wrapper or, as some servers send it, without (RFC 9110 §8.4.1.2).
 * Bytes after the end of the stream are dropped.
 */
internal class DeflateDecoder : Decoder {
    /** The first two bytes, held until they tell which of the two forms this is. */
    private val opening = ByteBuffer.allocate(2)
    private var inflater: Inflater? = null

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        val inflater = inflater ?: open(input) ?: return
        if (opening.hasRemaining() && !inflater.finished()) inflater.inflateInto(opening, output, "deflate")
        if (!opening.hasRemaining() && !inflater.finished()) inflater.inflateInto(input, output, "deflate")
        if (inflater.finished()) input.position = input.limit
    }

    override fun finish() {
        val isComplete = inflater?.finished() ?: (opening.position == 0)
        if (!isComplete) throw IOException("The deflate data is truncated")
    }

    override fun close() {
        inflater?.end()
    }

    private fun open(input: ByteBuffer): Inflater? {
        input.moveTo(opening)
        if (opening.hasRemaining()) return null
        opening.flipToRead()
        return Inflater(!isZlibHeader()).also { inflater = it }
    }

    /** RFC 1950 §2.2. */
    private fun isZlibHeader(): Boolean {
        val methodAndWindow = opening.get(0).toInt() and BYTE_MASK
        return methodAndWindow and METHOD_AND_OVERSIZE_BITS == DEFLATE_METHOD &&
            opening.getChar(0).code % HEADER_CHECK == 0
    }
}

private const val METHOD_AND_OVERSIZE_BITS = 0x8F
private const val HEADER_CHECK = 31
