package dev.berth.internal.websocket

import java.io.ByteArrayOutputStream
import java.util.zip.Deflater

/** Deflates messages by RFC 7692 §7.2.1. Its native memory is taken only when the first one comes. */
internal class MessageDeflater(private val keepsContext: Boolean) : AutoCloseable {
    private val deflater = lazy { Deflater(Deflater.DEFAULT_COMPRESSION, true) }

    /** The payload of the frame that carries [fragment]. */
    fun deflate(fragment: ByteArray, isLast: Boolean): ByteArray {
        val output = ByteArrayOutputStream()
        val block = ByteArray(fragment.size / 2 + 64)
        deflater.value.setInput(fragment)
        do {
            val count = deflater.value.deflate(block, 0, block.size, Deflater.SYNC_FLUSH)
            output.write(block, 0, count)
        } while (count == block.size)
        val flushed = output.toByteArray()
        if (!isLast) return flushed
        if (!keepsContext) deflater.value.reset()
        // §7.2.3.6: with nothing to flush, the empty block has to be made by hand.
        return if (flushed.isEmpty()) ByteArray(1) else flushed.copyOf(flushed.size - DEFLATE_TAIL.size)
    }

    override fun close() {
        if (deflater.isInitialized()) deflater.value.end()
    }
}
