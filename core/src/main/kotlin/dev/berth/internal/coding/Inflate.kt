package dev.berth.internal.coding

import dev.berth.internal.bytes.position
import java.io.IOException
import java.nio.ByteBuffer
import java.util.zip.DataFormatException
import java.util.zip.Inflater

/** The number that both RFC 1950 and RFC 1952 give to the deflate method. */
internal const val DEFLATE_METHOD = 8

/** Inflates what fits and advances both buffers. It goes through arrays, as Android 8 has no other way. */
internal fun Inflater.inflateInto(input: ByteBuffer, output: ByteBuffer, coding: String) {
    setInput(input.array(), input.arrayOffset() + input.position, input.remaining())
    try {
        output.position += inflate(output.array(), output.arrayOffset() + output.position, output.remaining())
    } catch (e: DataFormatException) {
        throw IOException("The $coding data is corrupt: ${e.message}", e)
    }
    input.position += input.remaining() - remaining
}
