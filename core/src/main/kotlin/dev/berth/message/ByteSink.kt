package dev.berth.message

/** Takes bytes, and suspends while it cannot take more. */
public fun interface ByteSink {
    /** Takes [length] bytes from [offset] on. The array may be reused once this returns. */
    public suspend fun write(bytes: ByteArray, offset: Int, length: Int)

    /** Takes all of [bytes]. */
    public suspend fun write(bytes: ByteArray): Unit = write(bytes, 0, bytes.size)

    /** Takes [text] as UTF-8. */
    public suspend fun write(text: String): Unit = write(text.toByteArray())
}

/** Produces a request body. */
public fun interface BodyWriter {
    /**
     * Writes the whole body to [sink]; returning ends it. Each write goes out at once, so prefer large ones.
     * The writer is cancelled if the call ends first.
     */
    public suspend fun writeTo(sink: ByteSink)
}

internal fun requireRange(array: ByteArray, offset: Int, length: Int): Unit =
    require(offset >= 0 && length >= 0 && length <= array.size - offset) { "The range is not in the array" }
