package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import java.io.InputStream
import java.io.SequenceInputStream
import java.security.SecureRandom
import java.util.Collections
import java.util.TreeMap

/** Values on the heap. It never blocks, so the engine uses it in place, and records are kept as objects. */
internal class MemoryStore(maxBytes: Long) :
    CacheStore,
    RecordStore {
    private class Value(val size: Long, val pieces: List<ByteArray>?, val record: Record?)

    private val index = LruIndex(maxBytes)
    private val values = TreeMap<String, Value>()

    override fun secret(): ByteArray = newSecret()

    override fun read(key: String): InputStream? {
        val pieces = use(key)?.pieces ?: return null
        return pieces.singleOrNull()?.inputStream()
            ?: SequenceInputStream(Collections.enumeration(pieces.map { it.inputStream() }))
    }

    override fun write(key: String, minLength: Long): CacheStore.Draft? =
        if (minLength > index.maxBytes) null else MemoryDraft(key)

    override fun readRecord(key: String): List<StoredResponse> = use(key)?.record?.variants.orEmpty()

    @Synchronized
    override fun readLabelled(key: String): Record? = values[key]?.record

    @Synchronized
    override fun keys(): List<String> = values.keys.toList()

    override fun writeRecord(key: String, record: Record): Boolean {
        val size = VALUE_OVERHEAD + record.label.url.length + record.variants.sumOf(::sizeOf)
        return (size <= index.maxBytes).also { if (it) put(key, Value(size, null, record)) }
    }

    @Synchronized
    override fun remove(prefix: String) =
        values.subMap(prefix, prefix + Char.MAX_VALUE).apply { keys.forEach(index::forget) }.clear()

    override fun size(): Long = index.bytes

    override fun close() = remove("")

    @Synchronized
    private fun use(key: String) = values[key]?.also { index.use(key, it.size) }

    @Synchronized
    private fun put(key: String, value: Value) {
        values[key] = value
        index.use(key, value.size).forEach(values::remove)
    }

    private fun sizeOf(stored: StoredResponse): Long = RESPONSE_OVERHEAD + (stored.body.bytes?.size ?: 0) +
        stored.head.reason.length + stored.head.headers.sumOf { FIELD_OVERHEAD + it.name.length + it.value.length }

    private inner class MemoryDraft(private val key: String) : CacheStore.Draft {
        private val pieces = ArrayList<ByteArray>(1)
        private var size = 0L

        override fun append(bytes: ByteArray): Boolean {
            val fits = size + bytes.size + VALUE_OVERHEAD <= index.maxBytes
            if (!fits || !index.reserve(bytes.size.toLong())) return false
            size += bytes.size
            return pieces.add(bytes)
        }

        override fun commit() = put(key, Value(size + VALUE_OVERHEAD, pieces, null))

        override fun close() = index.release(size)
    }

    /** About what the objects take beside their content. */
    private companion object {
        const val VALUE_OVERHEAD = 300L
        const val RESPONSE_OVERHEAD = 500L
        const val FIELD_OVERHEAD = 90L
    }
}

internal fun newSecret(): ByteArray = ByteArray(32).also(SecureRandom()::nextBytes)
