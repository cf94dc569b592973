package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import java.io.DataInputStream
import java.io.IOException
import java.io.InputStream
import java.nio.ByteBuffer

// A long body is stored in blocks, each followed by its checksum, so that no byte is delivered unchecked. These block.

/** Part of the format. */
internal const val STORED_BLOCK_SIZE: Int = 64 shl 10

internal class BlockWriter(val key: String, private val draft: CacheStore.Draft) : AutoCloseable {
    private var index = 0L
    private var isClosed = false

    /** Every block but the last must be full. Returns false if the store takes no more. */
    @Synchronized
    fun append(bytes: ByteArray, length: Int): Boolean {
        val block = ByteBuffer.allocate(length + Int.SIZE_BYTES).put(bytes, 0, length)
        return !isClosed && draft.append(block.putInt(checksumOf("$key/${index++}", bytes, length)).array())
    }

    @Synchronized
    fun commit(): Boolean = (!isClosed).also { if (it) draft.commit() }

    @Synchronized
    override fun close() {
        if (!isClosed.also { isClosed = true }) draft.close()
    }
}

/** Reads [range] of the body of [length] bytes that is the value of [key]. */
internal class BlockReader(
    private val key: String,
    private val length: Long,
    private val range: LongRange,
    input: InputStream,
) : AutoCloseable {
    private val input = DataInputStream(input)
    private var index = 0L
    private var isClosed = false

    /** The next part of the range, or null at its end or once closed. Throws [IOException] if the body is damaged. */
    @Synchronized
    fun next(): ByteBuffer? {
        if (isClosed) return null
        while (index < range.first / STORED_BLOCK_SIZE) skipBlock()
        val start = index * STORED_BLOCK_SIZE
        if (start > range.last) return null
        val size = minOf(length - start, STORED_BLOCK_SIZE.toLong()).toInt()
        val block = ByteArray(size + Int.SIZE_BYTES).also(input::readFully)
        if (ByteBuffer.wrap(block).getInt(size) != checksumOf("$key/${index++}", block, size)) {
            throw IOException("a block does not have its checksum")
        }
        val from = maxOf(0, range.first - start).toInt()
        return ByteBuffer.wrap(block, from, minOf(size.toLong(), range.last + 1 - start).toInt() - from)
    }

    /** Waits for a read that is under way, which would otherwise fail as if the body were damaged. */
    @Synchronized
    override fun close() {
        if (isClosed) return
        isClosed = true
        input.close()
    }

    private fun skipBlock() {
        val size = STORED_BLOCK_SIZE + Int.SIZE_BYTES
        // A stream that decrypts may skip less than it is asked to.
        input.readFully(ByteArray(size - input.skipBytes(size)))
        index++
    }
}
