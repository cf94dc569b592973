package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import java.io.InputStream
import java.io.SequenceInputStream
import java.security.SecureRandom
import java.util.Collections
import java.util.TreeMap

/** Values on the heap. It never blocks, so the engine uses it in place. */
internal class MemoryStore(maxBytes: Long) : CacheStore {
    private class Value(val pieces: List<ByteArray>, val size: Long)

    private val index = LruIndex(maxBytes)
    private val values = TreeMap<String, Value>()

    override fun secret(): ByteArray = newSecret()

    override fun read(key: String): InputStream? {
        val pieces = synchronized(this) { values[key]?.also { index.use(key, it.size) } }?.pieces ?: return null
        return pieces.singleOrNull()?.inputStream()
            ?: SequenceInputStream(Collections.enumeration(pieces.map { it.inputStream() }))
    }

    override fun write(key: String, minLength: Long): CacheStore.Draft? =
        if (minLength > index.maxBytes) null else MemoryDraft(key)

    @Synchronized
    override fun remove(prefix: String) =
        values.subMap(prefix, prefix + Char.MAX_VALUE).apply { keys.forEach(index::forget) }.clear()

    override fun size(): Long = index.bytes

    override fun close() = remove("")

    private inner class MemoryDraft(private val key: String) : CacheStore.Draft {
        private val pieces = ArrayList<ByteArray>(1)
        private var size = 0L

        override fun append(bytes: ByteArray): Boolean {
            if (size + bytes.size + OVERHEAD > index.maxBytes || !index.reserve(bytes.size.toLong())) return false
            size += bytes.size
            return pieces.add(bytes)
        }

        override fun commit() = synchronized(this@MemoryStore) {
            values[key] = Value(pieces, size + OVERHEAD)
            index.use(key, size + OVERHEAD).forEach(values::remove)
        }

        override fun close() = index.release(size)
    }

    private companion object {
        /** About what a value's key and its places in the tables take. */
        const val OVERHEAD = 300
    }
}

internal fun newSecret(): ByteArray = ByteArray(32).also(SecureRandom()::nextBytes)
