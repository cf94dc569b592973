package dev.berth.internal.coding

import dev.berth.internal.body.Content
import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.threads.PeriodicYield
import dev.berth.message.ByteSink
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.util.zip.GZIPOutputStream

/** This content in gzip, compressed while it is written. */
internal fun Content.gzipped(): Content = Content(null) { sink ->
    GzipSink(sink, length).use { gzip ->
        writer.writeTo(gzip)
        gzip.finish()
    }
}

/**
 * Compresses into [target], which gets all of a write before that returns, so that a peer can answer it.
 * It holds the writer to [statedLength], since what goes on the wire no longer shows that.
 */
private class GzipSink(private val target: ByteSink, private val statedLength: Long?) :
    ByteSink,
    AutoCloseable {
    private val compressed = Compressed()
    private val gzip = GZIPOutputStream(compressed, DEFLATE_BUFFER_SIZE, true)
    private val yielding = PeriodicYield()
    private var written = 0L

    /** Stays false after a write that failed or was cancelled, whose bytes may be missing. */
    private var isSound = true

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        require(offset >= 0 && length >= 0 && length <= bytes.size - offset) { "The range is not in the array" }
        if (!isSound) throw IOException("The request takes no more of its body")
        isSound = false
        written += length
        if (written > (statedLength ?: Long.MAX_VALUE)) throw IOException("it is longer than its $statedLength bytes")
        val end = offset + length
        for (at in offset until end step BLOCK_SIZE) {
            val count = minOf(BLOCK_SIZE, end - at)
            gzip.write(bytes, at, count)
            if (at + count == end) gzip.flush()
            compressed.drainTo(target)
            yielding.step()
        }
        isSound = true
    }

    suspend fun finish() {
        if (!isSound) throw IOException("one of its writes failed or was cancelled")
        if (statedLength != null && written != statedLength) {
            throw IOException("it ended after $written of its $statedLength bytes")
        }
        gzip.finish()
        compressed.drainTo(target)
    }

    override fun close() {
        isSound = false
        gzip.close()
    }

    private class Compressed : ByteArrayOutputStream() {
        suspend fun drainTo(sink: ByteSink) {
            if (count > 0) sink.write(buf, 0, count)
            reset()
        }
    }
}

private const val DEFLATE_BUFFER_SIZE = 8 shl 10
