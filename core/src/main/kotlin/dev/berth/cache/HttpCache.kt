package dev.berth.cache

import dev.berth.internal.cache.CacheEntries
import dev.berth.internal.cache.DiskStore
import dev.berth.internal.cache.MemoryStore
import dev.berth.internal.platform.NewerPlatform
import dev.berth.internal.threads.Threads
import dev.berth.message.CacheStatus
import dev.berth.message.Url
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.async
import java.io.File
import java.nio.file.Path
import java.time.Clock
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executor
import java.util.concurrent.atomic.AtomicLongArray

/**
 * A private HTTP cache (RFC 9111). Any number of clients and users may share one: a response goes only to requests
 * with the credentials, route and trust that it was fetched with, or else with the same `cachePartition`.
 *
 * Whoever makes a cache closes it, after its clients; no client does. Calls then go to the network.
 */
public class HttpCache private constructor(private val store: CacheStore, clock: Clock) : AutoCloseable {
    private val counts = AtomicLongArray(CacheStatus.entries.size)

    @get:JvmSynthetic
    internal val entries: CacheEntries = CacheEntries(store, clock)

    /** What the store last threw during a call, such as for a full disk, or null. That call went on without it. */
    public val lastStoreFailure: Throwable? get() = entries.lastFailure

    /** How many responses have had [status] since this cache was made. */
    public fun count(status: CacheStatus): Long = counts[status.ordinal]

    /** How many bytes the store holds. */
    @JvmSynthetic
    public suspend fun size(): Long = offThread(store::size)

    /** Removes all that is stored for the absolute [url], for every user. Fetches under way will not store it. */
    @JvmSynthetic
    public suspend fun remove(url: String) {
        val parsed = Url(url)
        offThread { entries.remove(parsed) }
    }

    /** What is stored. It reads every record, and leaves out those that a release before 0.3.0 wrote. */
    @JvmSynthetic
    public suspend fun list(): List<CachedResource> = offThread { entries.resources() }

    /** Removes one [resource] of the [list], and not what other users have for its URL. */
    @JvmSynthetic
    public suspend fun remove(resource: CachedResource) {
        offThread { entries.removeRecord(resource.key) }
    }

    /** Removes all that was fetched with the `cachePartition` [name], as after a logout. It reads every record. */
    @JvmSynthetic
    public suspend fun clearPartition(name: String) {
        offThread { entries.clear(name) }
    }

    /** Removes everything. Fetches under way will not be stored. */
    @JvmSynthetic
    public suspend fun clear() {
        offThread { entries.clear() }
    }

    /** As [size], for Java. */
    @NewerPlatform
    public fun sizeAsync(): CompletableFuture<Long> = CompletableFuture.supplyAsync(store::size, workers)

    /** As [remove], for Java. */
    @NewerPlatform
    public fun removeAsync(url: String): CompletableFuture<Void?> {
        val parsed = Url(url)
        return CompletableFuture.runAsync({ entries.remove(parsed) }, workers)
    }

    /** As [list], for Java. */
    @NewerPlatform
    public fun listAsync(): CompletableFuture<List<CachedResource>> =
        CompletableFuture.supplyAsync({ entries.resources() }, workers)

    /** As [remove], for Java. */
    @NewerPlatform
    public fun removeAsync(resource: CachedResource): CompletableFuture<Void?> =
        CompletableFuture.runAsync({ entries.removeRecord(resource.key) }, workers)

    /** As [clearPartition], for Java. */
    @NewerPlatform
    public fun clearPartitionAsync(name: String): CompletableFuture<Void?> =
        CompletableFuture.runAsync({ entries.clear(name) }, workers)

    /** As [clear], for Java. */
    @NewerPlatform
    public fun clearAsync(): CompletableFuture<Void?> = CompletableFuture.runAsync({ entries.clear() }, workers)

    /** Closes the store. What is on disk stays there. */
    override fun close(): Unit = entries.close()

    @JvmSynthetic
    internal fun record(status: CacheStatus) {
        counts.incrementAndGet(status.ordinal)
    }

    /** Makes caches. */
    public companion object Factory {
        private val workers = Executor { Threads.TRANSIENT.runOnWorker(it) }

        /** A cache of at most [maxBytes] on the heap. The least recently used responses go first. */
        @JvmStatic
        public fun inMemory(maxBytes: Long): HttpCache = of(MemoryStore(maxBytes))

        /**
         * A cache of at most [maxBytes] below [folder], which is made when it is first needed. The least recently used
         * responses go first. This touches no file, so any thread may call it.
         */
        @JvmStatic
        public fun onDisk(folder: Path, maxBytes: Long): HttpCache = of(DiskStore(folder, maxBytes))

        /** As the [onDisk] of a [Path]. */
        @JvmStatic
        public fun onDisk(folder: File, maxBytes: Long): HttpCache = onDisk(folder.toPath(), maxBytes)

        /** A cache in a [store] of your own, which tells the age of responses by [clock]. */
        @JvmStatic
        @JvmOverloads
        public fun of(store: CacheStore, clock: Clock = Clock.systemUTC()): HttpCache = HttpCache(store, clock)

        /** The store of [onDisk], for one of your own to wrap, as to encrypt it. */
        @JvmStatic
        public fun diskStore(folder: Path, maxBytes: Long): CacheStore = DiskStore(folder, maxBytes)
    }
}

private fun CacheEntries.resources() = list().map { CachedResource(it.key, it.value) }

/** Detached, so that a cancelled caller does not wait for the disk. Android 6 has no [CompletableFuture] to await. */
private suspend fun <T> offThread(work: () -> T): T = CoroutineScope(Threads.TRANSIENT.worker).async { work() }.await()
