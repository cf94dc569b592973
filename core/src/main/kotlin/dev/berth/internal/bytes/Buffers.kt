package dev.berth.internal.bytes

import java.nio.Buffer
import java.nio.ByteBuffer

// ByteBuffer's own flip(), clear(), position(int) and limit(int) date from Java 9 and are missing on Android 8.
// These go through Buffer, which has always had them.

internal var Buffer.position: Int
    get() = position()
    set(value) {
        position(value)
    }

internal var Buffer.limit: Int
    get() = limit()
    set(value) {
        limit(value)
    }

internal fun Buffer.flipToRead() {
    flip()
}

internal fun Buffer.clearToWrite() {
    clear()
}

/** Copies as many bytes as both buffers allow, and returns that count. */
internal fun ByteBuffer.moveTo(target: ByteBuffer): Int {
    val count = minOf(remaining(), target.remaining())
    target.put(array(), arrayOffset() + position, count)
    position += count
    return count
}

/** The unit in which bodies move. */
internal const val BLOCK_SIZE: Int = 64 shl 10
