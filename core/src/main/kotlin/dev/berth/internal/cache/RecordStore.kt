package dev.berth.internal.cache

import dev.berth.cache.CacheStore

/** What a record is for, which its key does not show. */
internal class RecordLabel(val url: String, val partition: String?)

/** The variants of one key. */
internal class Record(val variants: List<StoredResponse>, val label: RecordLabel)

/** Keeps records. */
internal interface RecordStore {
    fun readRecord(key: String): List<StoredResponse>

    /** Null for a body, and for a record from before there were labels. */
    fun readLabelled(key: String): Record?

    /** Returns false if there is no room for it. */
    fun writeRecord(key: String, record: Record): Boolean
}

/** Records as the values of a [store] of bytes. */
internal class EncodedRecords(private val store: CacheStore, private val hash: Lazy<KeyedHash>) : RecordStore {
    override fun readRecord(key: String): List<StoredResponse> = read(key)?.variants.orEmpty()

    override fun readLabelled(key: String): Record? = read(key)?.let { record ->
        record.sealedLabel?.let(hash.value::unseal)?.let { Record(record.variants, decodeLabel(it)) }
    }

    override fun writeRecord(key: String, record: Record): Boolean {
        val bytes = encodeRecord(key, record.variants, hash.value.seal(encodeLabel(record.label)))
        val draft = if (bytes.size <= MAX_RECORD_BYTES) store.write(key, bytes.size.toLong()) else null
        return draft?.use { it.append(bytes).also { isTaken -> if (isTaken) it.commit() } } == true
    }

    private fun read(key: String): DecodedRecord? = store.read(key)?.use { input ->
        var bytes = ByteArray(input.available().coerceIn(FIRST_READ, MAX_RECORD_BYTES) + 1)
        var size = 0
        while (size <= MAX_RECORD_BYTES) {
            if (size == bytes.size) bytes = bytes.copyOf(2 * size)
            size += input.read(bytes, size, bytes.size - size).takeIf { it >= 0 } ?: break
        }
        decodeRecord(key, bytes, size)
    }

    private companion object {
        const val MAX_RECORD_BYTES = 1 shl 20
        const val FIRST_READ = 256
    }
}
