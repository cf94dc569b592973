package dev.berth.bench

import dev.berth.HttpClient
import dev.berth.bench.report.whole
import dev.berth.cache.HttpCache
import dev.berth.message.CacheStatus
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import java.nio.file.Path
import kotlin.random.Random
import kotlin.time.DurationUnit
import kotlin.time.measureTime

private const val FILLERS = 32
private const val OPENINGS = 7
private const val HITS = 2000

internal class CacheGrowth(val firstCallMillis: Double, val hitMicros: Double)

/** Fills a disk cache to each size, and opens it again and again in this JVM, which the filling has warmed up. */
internal fun measureCacheGrowth(): List<Row<CacheGrowth>> = Nginx(Scenario.CACHE_GROWTH.workload).use { nginx ->
    val url = Scenario.CACHE_GROWTH.workload.url(nginx.port)
    val folder = nginx.folder.resolve("cache")
    listOf(10_000, 100_000).map { size ->
        val name = "$BERTH, ${whole(size)} entries"
        Row(name, Scenario.CACHE_GROWTH.attempt(name) { runBlocking { fillAndTime(folder, url, size) } })
    }
}

private suspend fun fillAndTime(folder: Path, url: String, size: Int): CacheGrowth {
    withCache(folder) { client, _ ->
        coroutineScope {
            repeat(FILLERS) { first -> launch { for (n in first until size step FILLERS) client.get("$url?n=$n") } }
        }
    }
    // The first openings only warm the code of a hit up.
    val openings = List(2 * OPENINGS) {
        withCache(folder) { client, cache ->
            suspend fun hit() = measureTime {
                check(client.get("$url?n=${Random.nextInt(size)}").cacheStatus == CacheStatus.HIT) { "missed" }
            }.toDouble(DurationUnit.MICROSECONDS)
            val first = hit()
            // This waits for the index, which is built in the background.
            cache.size()
            CacheGrowth(first / 1000, List(HITS) { hit() }.median())
        }
    }.drop(OPENINGS)
    return CacheGrowth(openings.map { it.firstCallMillis }.median(), openings.map { it.hitMicros }.median())
}

private suspend fun <T> withCache(folder: Path, work: suspend (HttpClient, HttpCache) -> T): T =
    HttpCache.onDisk(folder, 1L shl 30).use { cache -> HttpClient { cache(cache) }.use { work(it, cache) } }
