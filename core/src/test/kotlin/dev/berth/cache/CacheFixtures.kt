package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.internal.cache.MemoryStore
import dev.berth.message.Response
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import java.nio.file.Files
import java.nio.file.Path
import java.time.Clock
import java.time.Instant
import java.time.ZoneId
import java.time.ZoneOffset

internal const val FRESH = "Cache-Control: max-age=100"

internal class TestClock : Clock() {
    @Volatile
    var now: Instant = Instant.parse("2026-06-01T12:00:00Z")

    fun advance(seconds: Long) {
        now = now.plusSeconds(seconds)
    }

    override fun instant(): Instant = now

    override fun getZone(): ZoneId = ZoneOffset.UTC

    override fun withZone(zone: ZoneId): Clock = this
}

internal enum class StoreKind {
    MEMORY,
    DISK,
    ;

    fun open(folder: Path, maxBytes: Long = 50L shl 20): CacheStore =
        if (this == MEMORY) MemoryStore(maxBytes) else HttpCache.diskStore(folder, maxBytes)
}

internal class CacheRig(
    val server: ScriptedServer,
    val client: HttpClient,
    val cache: HttpCache,
    val clock: TestClock,
) {
    val url: String = server.url()

    suspend fun get(path: String = "/", vararg headers: String): Response = client.get(server.url(path)) {
        headers.forEach { addHeader(it.substringBefore(':'), it.substringAfter(':')) }
    }
}

/** A test for each kind of store, against a server that gives [answer]. */
internal fun FunSpec.withEachStore(
    name: String,
    answer: ScriptedServer.Answer,
    maxBytes: Long = 50L shl 20,
    body: suspend CacheRig.() -> Unit,
) = StoreKind.entries.forEach { kind ->
    test("$name, in $kind") {
        val clock = TestClock()
        HttpCache.of(kind.open(tempdir().toPath(), maxBytes), clock).use { cache ->
            ScriptedServer.answering(answer = answer).serving({ cache(cache) }) { client ->
                CacheRig(this, client, cache, clock).body()
            }
        }
    }
}

internal fun filesBelow(folder: Path): List<Path> = Files.walk(folder).use { it.filter(Files::isRegularFile).toList() }
