package dev.berth.internal.socket

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.bytes.clearToWrite
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicReferenceArray

/**
 * Spare buffers, borrowed only while bytes flow. One that is not given back is merely garbage, so a failure path
 * drops its buffer and never risks sharing it.
 */
internal object BufferPool {
    /** A block of body with room for its framing, or four TLS records. */
    const val BUFFER_SIZE = BLOCK_SIZE + 4096

    private const val SHELVES = 16
    private const val SHELF_SIZE = 2

    /** Keeps the shelves of different threads on different cache lines. */
    private const val SHELF_SPACING = 16

    private val spares = AtomicReferenceArray<ByteBuffer?>(SHELVES * SHELF_SPACING)

    /** An empty buffer to write into. */
    fun borrow(): ByteBuffer {
        forEachPlace { at -> if (spares.get(at) != null) spares.getAndSet(at, null)?.let { return it } }
        return ByteBuffer.allocate(BUFFER_SIZE)
    }

    fun giveBack(buffer: ByteBuffer) {
        if (buffer.capacity() != BUFFER_SIZE) return
        buffer.clearToWrite()
        forEachPlace { at -> if (spares.get(at) == null && spares.compareAndSet(at, null, buffer)) return }
    }

    /** This thread's shelf first, then the others, since a buffer often comes back on another thread than it left. */
    private inline fun forEachPlace(visit: (Int) -> Unit) {
        val own = (Thread.currentThread().id % SHELVES).toInt()
        for (step in 0 until SHELVES * SHELF_SIZE) {
            visit((own + step / SHELF_SIZE) % SHELVES * SHELF_SPACING + step % SHELF_SIZE)
        }
    }
}

/** Stands in where no buffer is held. */
internal val NO_BYTES: ByteBuffer = ByteBuffer.allocate(0)
