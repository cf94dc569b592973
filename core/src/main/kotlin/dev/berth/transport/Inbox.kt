package dev.berth.transport

import dev.berth.message.flipToRead
import java.nio.ByteBuffer

/** The bytes read from a conduit and not yet used. It holds a buffer only while there are some. */
internal class Inbox(private val conduit: Conduit) {
    var bytes: ByteBuffer = NO_BYTES
        private set

    val isEmpty: Boolean get() = !bytes.hasRemaining()

    /** Waits until there are bytes. Returns false at the end of the stream. */
    suspend fun fill(): Boolean {
        while (isEmpty) {
            val count = poll()
            if (count < 0) return false
            if (count == 0) conduit.awaitReadable()
        }
        return true
    }

    /** Reads into an empty inbox without waiting, with the results of [Conduit.read]. */
    fun poll(): Int {
        releaseIfEmpty()
        val buffer = BufferPool.borrow()
        val count = conduit.read(buffer)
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
