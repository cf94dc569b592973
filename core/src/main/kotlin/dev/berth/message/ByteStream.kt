package dev.berth.message

/** Bytes in both directions. One coroutine may read while another writes. */
public interface ByteStream :
    ByteSink,
    AutoCloseable {
    /** Reads at least one and at most [length] bytes into [into], and returns their count, or -1 at the end. */
    public suspend fun read(into: ByteArray, offset: Int = 0, length: Int = into.size - offset): Int

    /** Ends both directions, and fails a read or write that is waiting. It must not block. */
    override fun close()
}
