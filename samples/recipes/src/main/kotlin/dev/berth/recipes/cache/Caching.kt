package dev.berth.recipes.cache

import dev.berth.HttpClient
import dev.berth.cache.CacheStore
import dev.berth.cache.HttpCache
import dev.berth.message.CacheStatus
import dev.berth.message.Response
import java.nio.file.Path

suspend fun fetchTwice(folder: Path, url: String): List<CacheStatus?> =
    HttpCache.onDisk(folder, 50L shl 20).use { cache ->
        HttpClient { cache(cache) }.use { client -> List(2) { client.get(url).cacheStatus } }
    }

suspend fun whileOffline(client: HttpClient, url: String): Response? =
    client.get(url) { header("Cache-Control", "only-if-cached, max-stale") }.takeUnless { it.status == 504 }

class ReadOnlyWhen(private val isFrozen: () -> Boolean, private val store: CacheStore) : CacheStore by store {
    override fun write(key: String, minLength: Long): CacheStore.Draft? =
        if (isFrozen()) null else store.write(key, minLength)
}

fun sparingCache(folder: Path, isLowOnSpace: () -> Boolean): HttpCache =
    HttpCache.of(ReadOnlyWhen(isLowOnSpace, HttpCache.diskStore(folder, 50L shl 20)))
