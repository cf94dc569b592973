package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import dev.berth.message.Url
import java.time.Clock
import java.util.concurrent.atomic.AtomicBoolean

/** A [stored] response and the [key] of the record that holds it. */
internal class CacheEntry(val key: String, val stored: StoredResponse, val label: RecordLabel)

/** The responses in a [store]. Its functions block if the store does. */
internal class CacheEntries(private val store: CacheStore, private val clock: Clock) : AutoCloseable {
    /** A record is read, changed and written under the lock of its URL, which removing that URL takes too. */
    private val locks = Array(LOCKS) { Any() }
    private val closed = AtomicBoolean()

    val hash: Lazy<KeyedHash> = lazy { KeyedHash(store.secret()) }
    private val records = store as? RecordStore ?: EncodedRecords(store, hash)
    val fetches: PendingFetches = PendingFetches()
    val mayBlock: Boolean = store !is MemoryStore
    val isClosed: Boolean get() = closed.get()

    @Volatile
    var lastFailure: Throwable? = null
        private set

    fun now(): Long = clock.millis()

    /** Null if [work] fails: no call does because its cache is broken. */
    fun <T> attempt(work: () -> T): T? = runCatching(work).onFailure { lastFailure = it }.getOrNull()

    /** A record that cannot be read counts as empty, so that it can be replaced. */
    fun variantsAt(key: String): List<StoredResponse> = attempt { records.readRecord(key) }.orEmpty()

    fun openBody(body: StoredBody, range: LongRange): BlockReader? =
        body.key?.let { key -> store.read(key)?.let { BlockReader(key, body.length, range, it) } }

    fun beginBody(urlKey: String, minLength: Long): BlockWriter? {
        val key = urlKey + randomHalfKey()
        return store.write(key, minLength)?.let { BlockWriter(key, it) }
    }

    /** Stores [entry], with the [body] that was written for it, unless [fetch] has been outdated. */
    fun put(entry: CacheEntry, fetch: Fetch, body: BlockWriter? = null) = synchronized(lockOf(entry.key)) {
        if (isClosed || !fetches.claim(fetch, entry.key + entry.stored.variant) || body?.commit() == false) return
        change(entry) { old -> listOf(entry.stored) + old.filter { it.variant != entry.stored.variant } }
    }

    /** Leaves alone a response that has replaced [entry] meanwhile. */
    fun drop(entry: CacheEntry, keepsBody: Boolean = false) = synchronized(lockOf(entry.key)) {
        change(entry, entry.stored.body.key.takeIf { keepsBody }) { old -> old.filterNot(entry.stored::isSameAs) }
    }

    fun remove(url: Url) {
        val urlKey = hash.value.of(url)
        fetches.outdate(urlKey)
        synchronized(lockOf(urlKey)) { store.remove(urlKey) }
    }

    /** Those records that have a label, by their keys. */
    fun list(): Map<String, Record> =
        store.keys().mapNotNull { key -> records.readLabelled(key)?.let { key to it } }.toMap()

    fun removeRecord(key: String) {
        fetches.outdate(key.take(HASH_LENGTH))
        synchronized(lockOf(key)) { (listOf(key) + variantsAt(key).mapNotNull { it.body.key }).forEach(store::remove) }
    }

    fun clear(partition: String) {
        outdateFetches()
        list().filterValues { it.label.partition == partition }.keys.forEach(::removeRecord)
    }

    fun clear() {
        outdateFetches()
        store.remove("")
    }

    private fun outdateFetches() {
        fetches.outdateAll()
        // A put that had passed its check must end first.
        for (lock in locks) synchronized(lock) { }
    }

    override fun close() {
        if (closed.compareAndSet(false, true)) store.close()
    }

    private fun change(of: CacheEntry, keptBody: String? = null, edit: (List<StoredResponse>) -> List<StoredResponse>) {
        val key = of.key
        val old = variantsAt(key)
        val new = edit(old).take(MAX_VARIANTS)
        val isWritten = new.isNotEmpty() && attempt { records.writeRecord(key, Record(new, of.label)) } == true
        val kept = if (isWritten) new else emptyList()
        if (kept.isEmpty()) store.remove(key)
        val needed = kept.map { it.body.key } + keptBody
        (old + new).mapNotNull { it.body.key }.filter { it !in needed }.forEach(store::remove)
    }

    private fun lockOf(key: String) = locks[key.take(2).toInt(16)]

    private companion object {
        const val LOCKS = 256
        const val MAX_VARIANTS = 16
    }
}
