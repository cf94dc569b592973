package dev.berth.cache

import java.io.IOException
import java.io.InputStream

/**
 * Where an [HttpCache] keeps its bytes, by keys of 64 hexadecimal digits. The cache checks all that it reads, so a
 * store may lose or evict any value at any time. It must bound its own size.
 *
 * Its methods run on worker threads, many at once, and may block. What they throw during a call makes a miss.
 */
public interface CacheStore : AutoCloseable {
    /**
     * At least 16 random bytes, with which URLs and credentials are hashed. What was stored is found only while they
     * stay the same.
     */
    @Throws(IOException::class)
    public fun secret(): ByteArray

    /** The value of [key], or null. The cache closes the stream. */
    @Throws(IOException::class)
    public fun read(key: String): InputStream?

    /** Begins a value for [key] that will have at least [minLength] bytes. Null declines it. */
    @Throws(IOException::class)
    public fun write(key: String, minLength: Long): Draft?

    /** Removes every value whose key starts with [prefix], which may be empty. */
    @Throws(IOException::class)
    public fun remove(prefix: String)

    /** The keys of all values. Only listing a cache and clearing a partition need this. */
    @Throws(IOException::class)
    public fun keys(): List<String> = throw UnsupportedOperationException("This CacheStore does not implement keys")

    /** How many bytes are stored. */
    @Throws(IOException::class)
    public fun size(): Long

    /** Called when the cache is closed, on the thread that closes it. */
    override fun close(): Unit = Unit

    /** A value that is being written. No reader sees it before [commit]. */
    public interface Draft : AutoCloseable {
        /** Appends [bytes], which the draft may keep. False gives the value up, as when it has grown too large. */
        @Throws(IOException::class)
        public fun append(bytes: ByteArray): Boolean

        /** Makes this the key's value, in place of any other. */
        @Throws(IOException::class)
        public fun commit()

        /** Always called last. It discards a draft that was not committed. */
        override fun close()
    }
}
