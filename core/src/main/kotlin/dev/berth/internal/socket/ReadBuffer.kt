package dev.berth.internal.socket

import dev.berth.internal.bytes.flipToRead
import java.nio.ByteBuffer

private const val SHRINK_FACTOR = 8

/** The bytes read from a transport and not yet used. It holds a buffer only while there are some. */
internal class ReadBuffer(private val transport: Transport) {
    var bytes: ByteBuffer = NO_BYTES
        private set

    val isEmpty: Boolean get() = !bytes.hasRemaining()

    /** Waits until there are bytes. Returns false at the end of the stream. */
    suspend fun fill(): Boolean {
        while (isEmpty) {
            val count = transport.tapping { poll() }
            if (count < 0) return false
            if (count == 0) transport.awaitReadable()
        }
        return true
    }

    /** Reads into an empty read buffer without waiting, with the results of [Transport.read]. */
    fun poll(): Int {
        releaseIfEmpty()
        val buffer = BufferPool.borrow()
        val count = transport.read(buffer)
        buffer.flipToRead()
        bytes = buffer
        releaseIfEmpty()
        return count
    }

    /** Moves a short rest out of the pooled buffer, which is then free for others. */
    fun shrink() {
        val large = bytes
        if (isEmpty || large.remaining() > large.capacity() / SHRINK_FACTOR) return
        bytes = ByteBuffer.wrap(ByteArray(large.remaining()).also { large.get(it) })
        BufferPool.giveBack(large)
    }

    fun releaseIfEmpty() {
        if (isEmpty) {
            BufferPool.giveBack(bytes)
            bytes = NO_BYTES
        }
    }
}
