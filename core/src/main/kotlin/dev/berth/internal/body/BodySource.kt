package dev.berth.internal.body

import dev.berth.internal.bytes.position

/** Where the bytes of a response body come from. Sources stack: one decodes another. */
internal interface BodySource : AutoCloseable {
    /** The number of bytes in all, if it is known beforehand. */
    val length: Long?

    /** Whether only its closing ends its call. */
    val isHeldOpen: Boolean get() = false

    /** Reads at least one byte, or returns -1 at the end. Reaching the end releases the source. */
    suspend fun read(into: ByteArray, offset: Int, length: Int): Int

    /** Releases the source, after reading a short rest if that saves the connection. It fails only if cancelled. */
    suspend fun discard() = close()
}

internal class ArraySource(private val bytes: ByteArray) : BodySource {
    private var position = 0

    override val length: Long get() = bytes.size.toLong()

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        val count = minOf(length, bytes.size - position)
        if (count == 0) return -1
        bytes.copyInto(into, offset, position, position + count)
        position += count
        return count
    }

    override fun close() = Unit
}
