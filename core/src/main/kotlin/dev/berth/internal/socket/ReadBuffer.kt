package dev.berth.internal.socket

import dev.berth.internal.bytes.flipToRead
import java.nio.ByteBuffer

/** The bytes read from a transport and not yet used. It holds a buffer only while there are some. */
internal class ReadBuffer(private val transport: Transport) {
    var bytes: ByteBuffer = NO_BYTES
        private set

    val isEmpty: Boolean get() = !bytes.hasRemaining()

    /** Waits until there are bytes. Returns false at the end of the stream. */
    suspend fun fill(): Boolean {
        while (isEmpty) {
            val count = poll()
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

    fun releaseIfEmpty() {
        if (isEmpty) {
            BufferPool.giveBack(bytes)
            bytes = NO_BYTES
        }
    }
}
