package dev.berth.bench.clients

import dev.berth.bench.CacheUse
import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Workload
import dev.berth.cache.HttpCache
import dev.berth.message.CacheStatus
import okhttp3.Cache
import okhttp3.Request
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.atomic.AtomicLong

private const val CACHE_BYTES = 50L shl 20
private const val STORED_URLS = 1000

internal val CACHING_CLIENTS = mapOf<String, (Workload, String) -> Client>(
    "berth-disk-cache" to { workload, url -> CachingBerth(workload, url) { HttpCache.onDisk(it, CACHE_BYTES) } },
    "berth-memory-cache" to { workload, url -> CachingBerth(workload, url) { HttpCache.inMemory(CACHE_BYTES) } },
    "okhttp-cache" to ::cachingOkHttp,
)

/** The URLs of a workload, and the folder for their cache. Misses never repeat a URL, so they evict once it is full. */
private class CachedUrls(workload: Workload, private val url: String) : AutoCloseable {
    private val counter = AtomicLong()
    val folder: Path = Files.createTempDirectory("berth-bench-")
    val wantsHits = workload.cacheUse == CacheUse.HIT
    val stored = List(if (wantsHits) STORED_URLS else 0) { "$url?n=$it" }

    fun next(): String = if (wantsHits) stored.random() else "$url?n=${counter.incrementAndGet()}"

    fun end(caller: Caller, status: Int, body: ByteArray, isHit: Boolean) =
        if (isHit == wantsHits) caller.end(status, body) else caller.fail(IllegalStateException("isHit was $isHit"))

    override fun close() {
        folder.toFile().deleteRecursively()
    }
}

/** Through Java futures, as `berth-java`. */
private class CachingBerth(workload: Workload, url: String, newCache: (Path) -> HttpCache) : Client {
    private val urls = CachedUrls(workload, url)
    private val cache = newCache(urls.folder)
    private val client = berthBuilder(workload).cache(cache).build()

    init {
        urls.stored.forEach { client.get(it).join() }
    }

    /** A hit may end before its stage is added, and a run of those would overflow the stack if each began the next. */
    override fun launch(caller: Caller) {
        while (caller.begin()) {
            val call = client.get(urls.next())
            val isPending = !call.isDone
            call.whenComplete { response, failure ->
                if (failure != null) return@whenComplete caller.fail(failure)
                urls.end(caller, response.status, response.bytes(), response.cacheStatus == CacheStatus.HIT)
                if (isPending) launch(caller)
            }
            if (isPending) return
        }
    }

    override fun close() = urls.use { cache.use { client.close() } }
}

/** With `execute`, which is the faster of OkHttp's two ways. */
private fun cachingOkHttp(workload: Workload, url: String): Client {
    val urls = CachedUrls(workload, url)
    val cache = Cache(urls.folder.toFile(), CACHE_BYTES)
    val client = okHttp(workload).newBuilder().cache(cache).build()
    fun get(url: String) = client.newCall(Request.Builder().url(url).build()).execute()
    urls.stored.forEach { get(it).body.bytes() }
    return BlockingClient(workload, { urls.use { cache.use { client.close() } } }) { caller ->
        get(urls.next()).use { urls.end(caller, it.code, it.body.bytes(), isHit = it.networkResponse == null) }
    }
}
