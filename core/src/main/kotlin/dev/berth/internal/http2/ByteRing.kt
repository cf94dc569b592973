package dev.berth.internal.http2

import java.nio.ByteBuffer

/** A queue of bytes that grows as far as it is filled. A stream's window bounds that. */
internal class ByteRing {
    private var array = EMPTY
    private var start = 0

    var size: Int = 0
        private set

    fun put(bytes: ByteBuffer) {
        val count = bytes.remaining()
        if (count == 0) return
        if (size + count > array.size) grow(maxOf(size + count, minOf(array.size * 2, limitFor(size + count))))
        val end = (start + size) % array.size
        val beforeWrap = minOf(count, array.size - end)
        bytes.get(array, end, beforeWrap).get(array, 0, count - beforeWrap)
        size += count
    }

    fun take(into: ByteArray, offset: Int, length: Int): Int {
        val count = minOf(length, size)
        val beforeWrap = minOf(count, array.size - start)
        array.copyInto(into, offset, start, start + beforeWrap)
        array.copyInto(into, offset + beforeWrap, 0, count - beforeWrap)
        size -= count
        start = if (size == 0) 0 else (start + count) % array.size
        return count
    }

    private fun limitFor(needed: Int) = if (needed <= STREAM_WINDOW) STREAM_WINDOW else MAX_STREAM_WINDOW

    private fun grow(capacity: Int) {
        val larger = ByteArray(capacity)
        size = take(larger, 0, size)
        array = larger
    }

    private companion object {
        val EMPTY = ByteArray(0)
    }
}
