package dev.berth.internal.coding

import com.aayushatharva.brotli4j.Brotli4jLoader
import com.aayushatharva.brotli4j.decoder.DecoderJNI
import com.aayushatharva.brotli4j.decoder.DecoderJNI.Status
import dev.berth.coding.Decoder
import dev.berth.internal.bytes.clearToWrite
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import java.io.IOException
import java.nio.ByteBuffer

/** Decodes `br` (RFC 7932) with brotli4j. The format itself bounds the window, at 16 MiB. */
internal class BrotliDecoder : Decoder {
    init {
        Brotli4jLoader.ensureAvailability()
    }

    private val brotli = DecoderJNI.Wrapper(INPUT_SIZE)

    /** A view of the library's own memory, good until the next push or pull. */
    private var decoded = ByteBuffer.allocate(0)

    /** After a pull the library may ask for input while it can still go on with bits that it has already taken. */
    private var mayGoOn = false

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        while (output.hasRemaining()) {
            val status = brotli.status
            when {
                decoded.hasRemaining() -> deliver(output)
                status == Status.ERROR -> throw corrupt()
                brotli.hasOutput() || status == Status.NEEDS_MORE_OUTPUT -> pull()
                status == Status.DONE -> if (input.hasRemaining()) throw corrupt() else return
                status == Status.OK || mayGoOn -> push(0)
                input.hasRemaining() -> push(input.moveTo(brotli.inputBuffer.apply { clearToWrite() }))
                else -> return
            }
        }
    }

    override fun finish() {
        if (brotli.status != Status.DONE) throw IOException("The br data is truncated")
    }

    override fun close() = brotli.destroy()

    private fun push(count: Int) {
        mayGoOn = false
        brotli.push(count)
    }

    private fun pull() {
        mayGoOn = true
        decoded = brotli.pull()
    }

    private fun deliver(output: ByteBuffer) {
        val count = minOf(decoded.remaining(), output.remaining())
        decoded.get(output.array(), output.arrayOffset() + output.position, count)
        output.position += count
    }

    /** The library does not tell the two apart. */
    private fun corrupt() = IOException("The br data is corrupt, or has bytes after its end")

    private companion object {
        const val INPUT_SIZE = 16 shl 10
    }
}
