package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import dev.berth.message.Url
import java.io.InputStream
import java.time.Clock
import java.util.concurrent.atomic.AtomicBoolean

/** A [stored] response and the [key] of the record that holds it. */
internal class CacheEntry(val key: String, val stored: StoredResponse)

/** The responses in a [store]. Its functions block if the store does. */
internal class CacheEntries(private val store: CacheStore, private val clock: Clock) : AutoCloseable {
    /** A record is read, changed and written under the lock of its URL, which removing that URL takes too. */
    private val locks = Array(LOCKS) { Any() }
    private val closed = AtomicBoolean()

    val hash: Lazy<KeyedHash> = lazy { KeyedHash(store.secret()) }
    val fetches: Fetches = Fetches()
    val mayBlock: Boolean = store !is MemoryStore
    val isClosed: Boolean get() = closed.get()

    @Volatile
    var lastFailure: Throwable? = null
        private set

    fun now(): Long = clock.millis()

    /** Null if [work] fails: no call does because its cache is broken. */
    fun <T> attempt(work: () -> T): T? = runCatching(work).onFailure { lastFailure = it }.getOrNull()

    fun variantsAt(key: String): List<StoredResponse> =
        store.read(key)?.use { decodeRecord(key, readRecord(it)) }.orEmpty()

    fun openBody(body: StoredBody, range: LongRange): BlockReader? =
        body.key?.let { key -> store.read(key)?.let { BlockReader(key, body.length, range, it) } }

    fun beginBody(urlKey: String, minLength: Long): BlockWriter? {
        val key = urlKey + randomHalfKey()
        return store.write(key, minLength)?.let { BlockWriter(key, it) }
    }

    /** Stores [entry], with the [body] that was written for it, unless its URL was removed since [fetch] began. */
    fun put(entry: CacheEntry, fetch: Fetch, body: BlockWriter? = null) = synchronized(lockOf(entry.key)) {
        if (fetch.isOutdated || isClosed || body?.commit() == false) return
        change(entry.key) { old -> listOf(entry.stored) + old.filter { it.variant != entry.stored.variant } }
    }

    fun drop(entry: CacheEntry, keepsBody: Boolean = false) = synchronized(lockOf(entry.key)) {
        change(entry.key, entry.stored.body.key.takeIf { keepsBody }) { old ->
            old.filter { it.variant != entry.stored.variant }
        }
    }

    fun remove(url: Url) {
        val urlKey = hash.value.of(url)
        fetches.outdate(urlKey)
        synchronized(lockOf(urlKey)) { store.remove(urlKey) }
    }

    fun clear() {
        fetches.outdateAll()
        // A put that had passed its check must end first.
        for (lock in locks) synchronized(lock) { }
        store.remove("")
    }

    override fun close() {
        if (closed.compareAndSet(false, true)) store.close()
    }

    private fun change(key: String, keptBody: String? = null, edit: (List<StoredResponse>) -> List<StoredResponse>) {
        val old = variantsAt(key)
        val new = edit(old).take(MAX_VARIANTS)
        val kept = if (new.isNotEmpty() && write(key, encodeRecord(key, new))) new else emptyList()
        if (kept.isEmpty()) store.remove(key)
        val needed = kept.map { it.body.key } + keptBody
        (old + new).mapNotNull { it.body.key }.filter { it !in needed }.forEach(store::remove)
    }

    private fun write(key: String, record: ByteArray): Boolean = record.size <= MAX_RECORD_BYTES && attempt {
        store.write(key, record.size.toLong())?.use { draft -> draft.append(record).also { if (it) draft.commit() } }
    } == true

    private fun readRecord(input: InputStream): ByteArray {
        var bytes = ByteArray(input.available().coerceIn(FIRST_READ, MAX_RECORD_BYTES) + 1)
        var size = 0
        while (size <= MAX_RECORD_BYTES) {
            if (size == bytes.size) bytes = bytes.copyOf(2 * size)
            size += input.read(bytes, size, bytes.size - size).takeIf { it >= 0 } ?: break
        }
        return bytes.copyOf(size)
    }

    private fun lockOf(key: String) = locks[key.take(2).toInt(16)]

    private companion object {
        const val LOCKS = 256
        const val MAX_VARIANTS = 16
        const val MAX_RECORD_BYTES = 1 shl 20
        const val FIRST_READ = 256
    }
}
