package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.message.CacheStatus
import dev.berth.message.CacheStatus.HIT
import dev.berth.message.CacheStatus.MISS
import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind.CLOSED
import dev.berth.message.Response
import dev.berth.outputInOwnJvm
import dev.berth.ownJvm
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.longs.shouldBeLessThanOrEqual
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import java.io.File
import java.io.FilterInputStream
import java.io.IOException
import java.io.InputStream
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.CountDownLatch
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random
import kotlin.time.Duration.Companion.minutes

/** Each answer differs from all others, and its `Seed` tells what it should be. */
private fun seededServer(): ScriptedServer {
    val seeds = AtomicInteger()
    return ScriptedServer.answering {
        val seed = seeds.incrementAndGet()
        respond(200, bodyFor(it.target, seed), FRESH, "Seed: $seed")
    }
}

private fun bodyFor(path: String, seed: Int) =
    Random(seed + path.hashCode()).nextBytes(if (path.last().code % 2 == 0) 400_000 else 900)

private fun Response.verified(): CacheStatus? {
    bytes().contentEquals(bodyFor(url.path, checkNotNull(headers["Seed"]).toInt())) shouldBe true
    return cacheStatus
}

private suspend fun <T> reopened(folder: Path, maxBytes: Long = CHURNED_BYTES, work: suspend (HttpClient) -> T): T =
    HttpCache.onDisk(folder, maxBytes).use { cache ->
        HttpClient { cache(cache) }.use { client ->
            cache.size()
            work(client)
        }
    }

private fun damage(file: Path, at: (size: Int) -> Int) =
    Files.write(file, Files.readAllBytes(file).also { it[at(it.size)]++ })

/** Stops once inside each value of over 300,000 bytes, for long enough that a `close` which does not wait gets in. */
private class SlowStore(private val disk: CacheStore) : CacheStore by disk {
    val stops = AtomicInteger()
    val closings = AtomicInteger()

    override fun read(key: String): InputStream? = disk.read(key)?.let(::SlowValue)

    private inner class SlowValue(input: InputStream) : FilterInputStream(input) {
        private val closed = CountDownLatch(1)
        private var position = 0
        private var hasStopped = false

        override fun read(into: ByteArray, offset: Int, length: Int): Int {
            if (position > 300_000 && !hasStopped) {
                hasStopped = true
                stops.incrementAndGet()
                closed.await(200, TimeUnit.MILLISECONDS)
            }
            return super.read(into, offset, length).also { position += it }
        }

        override fun close() {
            super.close()
            closed.countDown()
            if (hasStopped) closings.incrementAndGet()
        }
    }
}

class DiskCacheSpec :
    FunSpec({
        test("a killed process leaves only whole entries, while another uses the same folder") {
            val folder = tempdir().toPath()
            val random = Random(18)
            seededServer().use { server ->
                repeat(Integer.getInteger("berth.cache.kills", 8)) {
                    val before = server.requests.size
                    val process = ownJvm(CacheProcess::class, emptyList(), "churn", "$folder", server.url()).start()
                    try {
                        server.awaitRequests(before + 5 + random.nextInt(40))
                        reopened(folder) { client -> client.get(server.url("/0")).verified() }
                    } finally {
                        process.destroyForcibly().waitFor()
                    }
                    reopened(folder) { client ->
                        val urls = List(CHURNED_URLS) { server.url("/$it") }
                        // Looked at first, since storing a miss can evict each survivor just before its turn.
                        val stored = urls.map { client.get(it) { header("Cache-Control", "only-if-cached") } }
                        (HIT in stored.filter { it.status == 200 }.map { it.verified() }) shouldBe true
                        urls.forEach { client.get(it).verified() }
                    }
                    filesBelow(folder).filter { "draft" in "${it.fileName}" } shouldBe emptyList()
                    filesBelow(folder).sumOf(Files::size) shouldBeLessThanOrEqual CHURNED_BYTES + 32
                }
            }
        }

        test("1 GiB is stored and read back on a heap of 48 MiB") {
            JettyServer { _, response, _ -> false.also { response.headers.put("Cache-Control", "max-age=999") } }.use {
                val arguments = arrayOf("large", "${tempdir()}", it.url("/chunked/${1 shl 30}"))
                outputInOwnJvm(CacheProcess::class, listOf("-Xmx48m"), 3.minutes, *arguments) shouldContain
                    "MISS ${1 shl 30}\nHIT ${1 shl 30}"
            }
        }

        test("any damaged, cut or missing file is a miss") {
            val harms = listOf<(Path) -> Unit>(
                { file -> damage(file) { 0 } },
                { file -> damage(file) { it - 5 } },
                { file -> Files.write(file, Files.readAllBytes(file).let { it.copyOf(it.size / 2) }) },
                { file -> Files.write(file, ByteArray(0)) },
                Files::delete,
            )
            seededServer().use { server ->
                for (harm in harms) {
                    for (victim in 0..2) {
                        val folder = tempdir().toPath()
                        suspend fun get() = reopened(folder) { it.get(server.url("/0")).verified() }
                        get()
                        harm(filesBelow(folder).sortedBy(Files::size)[victim])
                        List(2) { get() } shouldBe listOf(MISS, HIT)
                    }
                }
            }
        }

        test("damage behind what a stream has delivered fails that call, and drops the entry") {
            val folder = tempdir().toPath()
            seededServer().serving({ cache(HttpCache.onDisk(folder, CHURNED_BYTES)) }) { client ->
                client.get(url("/0"))
                damage(filesBelow(folder).maxBy(Files::size)) { it - 5 }
                shouldFail(HttpException.Kind.LOCAL_IO, "damaged") { client.stream(url("/0")) { it.body.bytes() } }
                client.get(url("/0")).verified() shouldBe MISS
            }
        }

        test("a body that is closed or cancelled while the store reads it is not taken for damaged") {
            val store = SlowStore(HttpCache.diskStore(tempdir().toPath(), CHURNED_BYTES))
            val cache = HttpCache.of(store)
            seededServer().serving({ cache(cache) }) { client ->
                client.get(url("/0"))
                client.stream(url("/0")) { response ->
                    val reading = async { runCatching { response.body.bytes() } }
                    awaitThat("the store is reading") { store.stops.get() == 1 }
                    response.body.close()
                    reading.await().onFailure { it.shouldBeInstanceOf<HttpException>().kind shouldBe CLOSED }
                }
                val cancelled = launch { client.get(url("/0")) }
                awaitThat("the store is reading again") { store.stops.get() == 2 }
                cancelled.cancelAndJoin()
                client.get(url("/0")).verified() shouldBe HIT
                awaitThat("each value is closed, once") { store.closings.get() == 3 }
                cache.lastStoreFailure shouldBe null
            }
        }

        test("a deleted folder is made again, and one that cannot be written makes misses") {
            val folder = tempdir().toPath().resolve("cache")
            val cache = HttpCache.onDisk(folder, CHURNED_BYTES)
            seededServer().serving({ cache(cache) }) { client ->
                suspend fun twice() = List(2) { client.get(url("/0")).verified() }
                twice()
                folder.toFile().deleteRecursively()
                twice() shouldBe listOf(MISS, HIT)
                reopened(folder) { it.get(url("/0")).verified() } shouldBe HIT
                folder.toFile().deleteRecursively()
                Files.createFile(folder)
                twice() shouldBe listOf(MISS, MISS)
                cache.lastStoreFailure.shouldBeInstanceOf<IOException>()
            }
        }

        test("a disk that fills up in the middle of a body makes a miss, and leaves nothing") {
            val folder = tempdir().toPath()
            val disk = HttpCache.diskStore(folder, CHURNED_BYTES)
            val room = AtomicInteger(100_000)
            val filling = object : CacheStore by disk {
                override fun write(key: String, minLength: Long) = disk.write(key, minLength)?.let { draft ->
                    object : CacheStore.Draft by draft {
                        override fun append(bytes: ByteArray) =
                            if (room.addAndGet(-bytes.size) < 0) throw IOException("No space") else draft.append(bytes)
                    }
                }
            }
            seededServer().serving({ cache(HttpCache.of(filling)) }) { client ->
                listOf("/0", "/0", "/1", "/1").map { client.get(url(it)).verified() } shouldBe List(4) { MISS }
                awaitThat("only the secret is left") { runCatching { filesBelow(folder).size }.getOrNull() == 1 }
            }
        }

        test("the order of use outlives a restart, and others' files outlive eviction and clearing") {
            val folder = tempdir().toPath()
            seededServer().use { server ->
                reopened(folder) { client -> listOf("/1", "/3").forEach { client.get(server.url(it)) } }
                val own = filesBelow(folder).onEach { it.toFile().setLastModified(1000) }
                val foreign = own.map { Files.writeString(it.resolveSibling("${it.fileName}.txt"), "mine") }
                reopened(folder) { it.get(server.url("/1")) }
                reopened(folder, maxBytes = 1500) { it.get(server.url("/1")).verified() } shouldBe HIT
                filesBelow(folder).size shouldBe own.size + foreign.size - 1
                HttpCache.onDisk(folder, 1500).use { it.clear() }
                filesBelow(folder).filter { "${it.fileName}" != "secret" }.toSet() shouldBe foreign.toSet()
            }
        }

        test("a folder of format 1 opens") {
            val folder = tempdir()
            File("src/test/resources/dev/berth/cache/format-1").copyRecursively(folder)
            val clock = TestClock()
            HttpCache.of(HttpCache.diskStore(folder.toPath(), CHURNED_BYTES), clock).use { cache ->
                withClient({ cache(cache) }) { client ->
                    for ((path, size) in listOf("short" to 26, "long" to 70_000)) {
                        val response = client.get("http://127.0.0.1:18080/$path") {
                            header("Cache-Control", "only-if-cached")
                            header("Authorization", "ann")
                            header("Accept-Language", "en")
                            proxy = DIRECT
                        }
                        response.bytes() shouldBe JettyRoutes.content(size)
                    }
                }
            }
        }

        test("so does one with labels and a partition") {
            val folder = tempdir()
            File("src/test/resources/dev/berth/cache/format-1-labelled").copyRecursively(folder)
            HttpCache.onDisk(folder, CHURNED_BYTES).use { cache ->
                val listed = cache.list().single()
                listed.partition shouldBe "ann"
                listed.url.toString() shouldBe "http://127.0.0.1:18080/page?n=1"
                withClient({ cache(cache) }) { client ->
                    client.get(listed.url) {
                        header("Cache-Control", "only-if-cached, max-stale")
                        cachePartition = "ann"
                    }.text() shouldBe "hello"
                }
            }
        }
    })
