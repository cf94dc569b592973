package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.moveTo
import java.io.IOException
import java.nio.ByteBuffer

internal const val LZW_ID1 = 0x1F
private const val LZW_ID2 = 0x9D
private const val HEADER_SIZE = 3
private const val WIDTH_BITS = 0x1F
private const val CAN_CLEAR = 0x80
private const val MIN_WIDTH = 9
private const val MAX_WIDTH = 16
private const val LITERALS = 256
private const val CLEAR = 256
private const val CODES_IN_GROUP = 8
private const val NONE = -1

/**
 * Decodes the output of the Unix `compress` program (RFC 9110 §8.4.1.1). It has neither an end mark nor a checksum,
 * so a cut shows only where it leaves a whole byte of a code.
 */
internal class LzwDecoder : Decoder {
    private val header = ByteBuffer.allocate(HEADER_SIZE)
    private var maxWidth = 0
    private var canClear = false

    // A code stands for the string of its prefix code, followed by its suffix.
    private val prefixes = CharArray(1 shl MAX_WIDTH)
    private val suffixes = ByteArray(1 shl MAX_WIDTH)
    private var nextCode = 0
    private var previous = NONE

    /** The latest string, which is spelled from its end; what lies from [unsent] on is still to be put out. */
    private val string = ByteArray(1 shl MAX_WIDTH)
    private var unsent = string.size
    private var firstOfString: Byte = 0

    private var width = MIN_WIDTH
    private var bits = 0
    private var bitCount = 0
    private var codesInGroup = 0
    private var paddingBytes = 0

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        if (header.hasRemaining()) readHeader(input)
        while (output.hasRemaining()) {
            when {
                unsent < string.size -> deliver(output)
                bitCount >= width -> accept(takeCode())
                input.hasRemaining() -> takeByte(input.get().toInt() and BYTE_MASK)
                else -> return
            }
        }
    }

    override fun finish() {
        if (header.hasRemaining() || bitCount >= Byte.SIZE_BITS) throw IOException("The compress data is truncated")
    }

    override fun close() = Unit

    private fun readHeader(input: ByteBuffer) {
        input.moveTo(header)
        if (header.hasRemaining()) return
        if (header.get(0) != LZW_ID1.toByte() || header.get(1) != LZW_ID2.toByte()) {
            throw IOException("The data is not compress: it does not start with the bytes 1F 9D")
        }
        val flags = header.get(2).toInt()
        maxWidth = flags and WIDTH_BITS
        if (maxWidth !in MIN_WIDTH..MAX_WIDTH) throw IOException("The compress data has codes of $maxWidth bits")
        canClear = flags and CAN_CLEAR != 0
        nextCode = if (canClear) CLEAR + 1 else LITERALS
    }

    private fun deliver(output: ByteBuffer) {
        val count = minOf(string.size - unsent, output.remaining())
        output.put(string, unsent, count)
        unsent += count
    }

    private fun takeByte(byte: Int) {
        if (paddingBytes > 0) {
            paddingBytes--
        } else {
            bits = bits or (byte shl bitCount)
            bitCount += Byte.SIZE_BITS
        }
    }

    private fun takeCode(): Int {
        val code = bits and (1 shl width) - 1
        bits = bits ushr width
        bitCount -= width
        codesInGroup = (codesInGroup + 1) % CODES_IN_GROUP
        return code
    }

    private fun accept(code: Int) {
        if (canClear && code == CLEAR) {
            nextCode = CLEAR + 1
            previous = NONE
            changeWidth(MIN_WIDTH)
            return
        }
        if (code > (if (previous == NONE) LITERALS - 1 else nextCode)) {
            throw IOException("The compress data is corrupt: it uses a code before defining it")
        }
        spell(code)
        if (previous != NONE && nextCode < 1 shl maxWidth) {
            prefixes[nextCode] = previous.toChar()
            suffixes[nextCode++] = firstOfString
        }
        previous = code
        if (nextCode == 1 shl width && width < maxWidth) changeWidth(width + 1)
    }

    private fun spell(code: Int) {
        var rest = code
        // The code that is being defined just now: the previous string, and its own first byte again.
        if (code == nextCode) {
            string[--unsent] = firstOfString
            rest = previous
        }
        while (rest >= LITERALS) {
            string[--unsent] = suffixes[rest]
            rest = prefixes[rest].code
        }
        firstOfString = rest.toByte()
        string[--unsent] = firstOfString
    }

    /** The program writes codes in groups of eight, and pads the group in which the width changes. */
    private fun changeWidth(newWidth: Int) {
        paddingBytes = (CODES_IN_GROUP - codesInGroup) % CODES_IN_GROUP * width / Byte.SIZE_BITS
        bits = 0
        bitCount = 0
        codesInGroup = 0
        width = newWidth
    }
}
