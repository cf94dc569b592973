package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.internal.bytes.BYTE_MASK
import java.io.IOException
import java.nio.ByteBuffer

private const val DIGIT_BITS = 6

/**
 * Decodes `base64` in either alphabet of RFC 4648. White space is skipped, padding is optional, and more may follow
 * it, as from a server that encodes each piece by itself. The platform's decoders cannot be fed a piece at a time.
 */
internal class Base64Decoder : Decoder {
    private var bits = 0
    private var bitCount = 0

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        while (input.hasRemaining() && output.hasRemaining()) {
            when (val char = (input.get().toInt() and BYTE_MASK).toChar()) {
                ' ', '\t', '\r', '\n' -> continue
                '=' -> finish()
                else -> accept(valueOf(char), output)
            }
        }
    }

    override fun finish() {
        if (bitCount == DIGIT_BITS) throw IOException("The base64 data is truncated")
        bitCount = 0
    }

    override fun close() = Unit

    private fun accept(digit: Int, output: ByteBuffer) {
        bits = bits shl DIGIT_BITS or digit
        bitCount += DIGIT_BITS
        if (bitCount >= Byte.SIZE_BITS) {
            bitCount -= Byte.SIZE_BITS
            output.put((bits shr bitCount).toByte())
        }
    }

    private fun valueOf(char: Char): Int = when (char) {
        in 'A'..'Z' -> char - 'A'
        in 'a'..'z' -> char - 'a' + 26
        in '0'..'9' -> char - '0' + 52
        '+', '-' -> 62
        '/', '_' -> 63
        else -> throw IOException("The base64 data is corrupt: it has the byte 0x${char.code.toString(16)}")
    }
}
