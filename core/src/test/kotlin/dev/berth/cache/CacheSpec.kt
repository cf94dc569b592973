package dev.berth.cache

import dev.berth.chain.Interceptor
import dev.berth.cookie.MemoryCookieJar
import dev.berth.download.download
import dev.berth.event.CallEvent
import dev.berth.internal.cache.MemoryStore
import dev.berth.message.CacheStatus
import dev.berth.message.CacheStatus.HIT
import dev.berth.message.CacheStatus.MISS
import dev.berth.message.CacheStatus.REVALIDATED
import dev.berth.message.CacheStatus.STALE
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.EventLog
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.Peer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.longs.shouldBeInRange
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.yield
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.io.InputStream
import java.util.concurrent.CountDownLatch
import java.util.zip.GZIPOutputStream
import kotlin.random.Random
import kotlin.time.Duration.Companion.milliseconds

private val LONG = Random(18).nextBytes(300_000)

private fun Peer.validating(request: ReceivedRequest, control: String, body: ByteArray = LONG) {
    val headers = arrayOf("Cache-Control: $control", "ETag: \"a\"", "Set-Cookie: at=${request.header("If-None-Match")}")
    if (request.header("If-None-Match") == null) respond(200, body, *headers) else respond(304, "", *headers)
}

class CacheSpec :
    FunSpec({
        withEachStore("a response, listeners and counts tell what happened", { validating(it, "max-age=9") }) {
            val events = EventLog()
            val heard = client.derive { listeners += events }
            val miss = heard.get(url)
            val hit = heard.get(url)
            clock.advance(10)
            val stale = heard.get(url) { header("Cache-Control", "max-stale") }
            val revalidated = heard.get(url)
            val all = listOf(miss, hit, stale, revalidated)
            all.map { it.cacheStatus } shouldBe listOf(MISS, HIT, STALE, REVALIDATED)
            all.forEach { it.bytes() shouldBe LONG }
            all.map { it.cookies.size } shouldBe listOf(1, 0, 0, 1)
            events.events.filter { it.type == CallEvent.Type.CACHE_CONSULTED }.map { it.head?.cacheStatus } shouldBe
                all.map { it.cacheStatus }
            CacheStatus.entries.map(cache::count) shouldBe List(4) { 1L }
            get().cacheStatus shouldBe HIT
        }

        withEachStore("a 304 with another tag confirms nothing", { request ->
            val isAsking = request.header("If-None-Match") != null
            if (isAsking) respond(304, "", FRESH, "ETag: \"b\"") else respond(200, "body", "ETag: \"a\"")
        }) {
            List(2) { get().run { cacheStatus to text() } } shouldBe List(2) { MISS to "body" }
            server.requests.map { it.header("If-None-Match") } shouldBe listOf(null, "\"a\"", null)
        }

        withEachStore("an older answer does not replace a newer one", { respond(200, "${it.header("N")}", FRESH) }) {
            client.stream(Request(url) { header("N", "old") }) { old ->
                get("/", "N: new", "Cache-Control: no-cache")
                old.body.text() shouldBe "old"
            }
            get().text() shouldBe "new"
        }

        withEachStore("a body whose start a network interceptor took is not stored", { respond(200, "abc", FRESH) }) {
            val peeking = client.derive {
                networkInterceptors += Interceptor { request, chain ->
                    chain.proceed(request).apply { body.read(ByteArray(1)) }.run { withHeaders(headers) }
                }
            }
            peeking.stream(url) { it.body.chunks().toList() }.single().decodeToString() shouldBe "bc"
            get().text() shouldBe "abc"
        }

        test("only-if-cached stays off the network when the store is broken") {
            val broken = object : CacheStore by MemoryStore(9999) {
                override fun secret() = throw IOException("locked")
            }
            ScriptedServer.answering { respond(200, "") }.serving({ cache(HttpCache.of(broken)) }) { client ->
                client.get(url()) { header("Cache-Control", "only-if-cached") }.status shouldBe 504
                client.get(url()).status shouldBe 200
            }
        }

        withEachStore("a hit takes no slot, and a range is cut from the whole", { respond(200, LONG, FRESH) }) {
            get()
            client.stream(url) { client.snapshot().values.sumOf { it.active } } shouldBe 0
            for (range in listOf(0..0, 65_535..65_536, 131_072..299_999)) {
                val part = get("/", "Range: bytes=${range.first}-${range.last}")
                part.bytes() shouldBe LONG.sliceArray(range)
                part.headers["Content-Range"] shouldBe "bytes ${range.first}-${range.last}/300000"
            }
            client.head(url).bytes().size shouldBe 0
            server.requests.size shouldBe 1
            get("/", "Range: bytes=300000-").cacheStatus shouldBe MISS
        }

        withEachStore("a redirect and a coded body are stored as they came", {
            val zipped = ByteArrayOutputStream().also { out -> GZIPOutputStream(out).use { zip -> zip.write(LONG) } }
            val chunk = zipped.size().toString(16) + "\r\n" + zipped.toString(Charsets.ISO_8859_1) + "\r\n0\r\n\r\n"
            val coded = "HTTP/1.1 200 OK\r\n$FRESH\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n"
            if (it.target == "/") respond(301, "moved", "Location: /to", FRESH) else send(coded + chunk)
        }) {
            repeat(2) { get().bytes() shouldBe LONG }
            server.requests.size shouldBe 2
            client.get(server.url("/to")) { decompress = false }.cacheStatus shouldBe MISS
        }

        withEachStore("an unsafe request that succeeds outdates its URLs, for every user", {
            val status = it.header("Status")?.toInt() ?: 200
            if (status == 0) reset() else respond(status, "", FRESH, "Location: /made")
        }) {
            suspend fun after(status: Int): List<CacheStatus?> {
                suspend fun all() = listOf(get("/"), get("/", "Authorization: a"), get("/made")).map { it.cacheStatus }
                all()
                runCatching { client.post(url) { header("Status", "$status") } }
                return all()
            }
            after(500) shouldBe listOf(HIT, HIT, HIT)
            after(201) shouldBe listOf(MISS, MISS, MISS)
            after(0) shouldBe listOf(MISS, MISS, HIT)
        }

        withEachStore("a cut, abandoned or unframed body is not stored", {
            when (it.target) {
                "/cut" -> respond(200, LONG, FRESH, "Content-Length: 300001").also { close() }
                "/unframed" -> send("HTTP/1.1 200 OK\r\n$FRESH\r\n\r\nabc").also { close() }
                else -> respond(200, LONG, FRESH)
            }
        }) {
            shouldFail(HttpException.Kind.CONNECTION_LOST) { get("/cut") }
            get("/unframed")
            client.stream(url) { response -> repeat(3) { response.body.read(ByteArray(50_000)) } }
            cache.size() shouldBe 0
            get("/", "Cache-Control: only-if-cached").status shouldBe 504
        }

        withEachStore("a removal also reaches a fetch that is under way", { respond(200, LONG, FRESH) }) {
            get("/other")
            client.stream(url) { response ->
                cache.remove(url)
                response.body.bytes()
            }
            listOf(get(), get("/other")).map { it.cacheStatus } shouldBe listOf(MISS, HIT)
            cache.clear()
            cache.size() shouldBe 0
            cache.close()
            get().cacheStatus shouldBe null
        }

        withEachStore("the least recently used goes first", {
            respond(200, ByteArray(if (it.target == "/big") 200_000 else 10_000), FRESH)
        }, maxBytes = 35_000) {
            for (path in listOf("/a", "/b", "/c", "/a", "/big", "/d")) get(path)
            cache.size() shouldBeInRange 30_000L..35_000
            listOf("/a", "/c", "/d", "/b").map { get(it).cacheStatus } shouldBe listOf(HIT, HIT, HIT, MISS)
        }

        withEachStore("steps, downloads and event streams bypass it", { respond(204, "", FRESH) }) {
            get()
            client.connect(Request(url)).use { it.readHeaders().cacheStatus } shouldBe null
            runCatching { client.download(url, tempdir().toPath().resolve("file")) }
            client.events(Request(url) { removeHeader("Cache-Control") }).toList()
            server.requests.size shouldBe 4
        }

        withEachStore("stale-if-error covers a 503 and a lost connection, within its window", {
            when (it.header("Fail")) {
                null -> respond(200, "old", "Cache-Control: max-age=1, stale-if-error=10")
                "503" -> respond(503)
                else -> reset()
            }
        }) {
            get()
            clock.advance(5)
            listOf("Fail: 503", "Fail: reset").map { get("/", it).text() } shouldBe listOf("old", "old")
            clock.advance(10)
            get("/", "Fail: 503").status shouldBe 503
        }

        withEachStore("one validation runs in the background, and ends with its client", {
            if (it.header("Hang") != null) awaitEof() else validating(it, "max-age=1, stale-while-revalidate=99")
        }) {
            get()
            clock.advance(5)
            client.derive { header("Hang", "yes") }.use { hanging ->
                repeat(5) { hanging.get(url).cacheStatus shouldBe STALE }
                server.awaitRequests(2).size shouldBe 2
            }
            server.awaitAllClosed()
            withTimeout(PATIENCE_MILLIS) { while (get().cacheStatus != HIT) yield() }
            server.requests.size shouldBe 3
        }

        test("a store that throws or hangs fails no call but by its timeout") {
            val release = CountDownLatch(1)
            val store = object : CacheStore by MemoryStore(1000) {
                override fun read(key: String): InputStream? = release.await().let { throw IOException("broken") }
            }
            val cache = HttpCache.of(store)
            ScriptedServer.answering { respond(200, "ok", FRESH) }.serving({ cache(cache) }) { client ->
                shouldFail(HttpException.Kind.TIMEOUT) { client.get(url()) { timeout = 100.milliseconds } }
                release.countDown()
                client.get(url()).text() shouldBe "ok"
                cache.lastStoreFailure?.message shouldBe "broken"
            }
        }

        withEachStore("cookies reach the jar from answers that the caller never sees", {
            val directives = "Cache-Control: max-age=1, ${it.target.drop(1)}=99"
            if (it.header("If-None-Match") == null) {
                respond(200, "old", directives, "ETag: \"1\"")
            } else {
                respond(if (it.target == "/stale-if-error") 503 else 304, "", "Set-Cookie: ${it.target.drop(1)}=1")
            }
        }) {
            val jar = MemoryCookieJar()
            val paths = listOf("stale-if-error", "stale-while-revalidate")
            paths.forEach { get("/$it") }
            clock.advance(5)
            paths.forEach { client.derive { cookieJar = jar }.get(server.url("/$it")).cacheStatus shouldBe STALE }
            awaitThat("the jar has both") { jar.cookies().map { it.name }.sorted() == paths }
        }
    })
