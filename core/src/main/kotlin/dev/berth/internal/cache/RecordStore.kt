package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import java.io.InputStream

/** Keeps records, each of which is the variants of one key. */
internal interface RecordStore {
    fun readRecord(key: String): List<StoredResponse>

    /** Returns false if there is no room for it. */
    fun writeRecord(key: String, variants: List<StoredResponse>): Boolean
}

/** Records as the values of a [store] of bytes. */
internal class EncodedRecords(private val store: CacheStore) : RecordStore {
    override fun readRecord(key: String): List<StoredResponse> = store.read(key)?.use { decode(key, it) }.orEmpty()

    override fun writeRecord(key: String, variants: List<StoredResponse>): Boolean {
        val record = encodeRecord(key, variants)
        val draft = if (record.size <= MAX_RECORD_BYTES) store.write(key, record.size.toLong()) else null
        return draft?.use { it.append(record).also { isTaken -> if (isTaken) it.commit() } } == true
    }

    private fun decode(key: String, input: InputStream): List<StoredResponse> {
        var bytes = ByteArray(input.available().coerceIn(FIRST_READ, MAX_RECORD_BYTES) + 1)
        var size = 0
        while (size <= MAX_RECORD_BYTES) {
            if (size == bytes.size) bytes = bytes.copyOf(2 * size)
            size += input.read(bytes, size, bytes.size - size).takeIf { it >= 0 } ?: break
        }
        return decodeRecord(key, bytes, size)
    }

    private companion object {
        const val MAX_RECORD_BYTES = 1 shl 20
        const val FIRST_READ = 256
    }
}
