package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.message.writeTo
import dev.berth.testing.PATIENCE_MILLIS
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeout
import java.nio.file.Path
import kotlin.random.Random

/** A program for [DiskCacheSpec] to run in a JVM of its own. Takes a mode, a folder and a URL. */
object CacheProcess {
    @JvmStatic
    fun main(args: Array<String>) = runBlocking {
        val (mode, folder, url) = args
        val size = if (mode == "large") 2L shl 30 else CHURNED_BYTES
        HttpClient { cache(HttpCache.onDisk(Path.of(folder), size)) }.use { client ->
            if (mode == "large") {
                repeat(2) { client.stream(url) { println("${it.cacheStatus} ${it.body.writeTo { _, _, _ -> }}") } }
            } else {
                withTimeout(PATIENCE_MILLIS) { repeat(4) { launch { churn(client, url) } } }
            }
        }
    }

    private suspend fun churn(client: HttpClient, url: String) {
        while (true) client.get("$url${Random.nextInt(CHURNED_URLS)}") { header("Cache-Control", "no-cache") }
    }
}

internal const val CHURNED_URLS = 12
internal const val CHURNED_BYTES = 2_000_000L
