package dev.berth.soak

import dev.berth.HttpClient
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import kotlinx.coroutines.withTimeoutOrNull
import java.nio.ByteBuffer
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random
import kotlin.time.Duration
import kotlin.time.Duration.Companion.microseconds

private const val URLS = 600
private const val CALLERS = 24

/** Less than the URLs need, so that entries are evicted all the time. */
internal const val CACHE_BYTES = 3_000_000L

/**
 * Makes [count] calls of three users to a few hundred URLs, through [client]'s cache and a [FaultyRelay]. Some change
 * what they fetch, and some are cancelled. Each answer must be whole, and the user's own. Returns how they ended.
 */
internal suspend fun callThroughCache(seed: Int, count: Int, client: HttpClient): Tally {
    val endings = Tally()
    throughRelay(seed) { relay ->
        inParallel(count, CALLERS) { number ->
            val random = Random(seed.toLong() shl 32 or number.toLong())
            val path = "/${random.nextInt(1 + random.nextInt(URLS))}"
            val method = if (random.nextInt(30) == 0) "PUT" else "GET"
            val request = Request("http://127.0.0.1:${relay.port}$path", method) {
                header("Authorization", "user${random.nextInt(3)}")
                http2PriorKnowledge = random.nextBoolean()
            }
            val patience = if (random.nextInt(20) == 0) random.nextLong(1, 3000).microseconds else Duration.INFINITE
            endings.count(withTimeoutOrNull(patience) { client.endingOf(request, random.nextBoolean()) } ?: CANCELLED)
        }
        awaitThat("the background calls have ended") { client.snapshot().values.all { it.active + it.waiting == 0 } }
        client.evictAll()
    }
    return endings
}

private inline fun throughRelay(seed: Int, work: (FaultyRelay) -> Unit) =
    cacheableServer().use { jetty -> FaultyRelay(jetty.port, seed, Tally()).use(work) }

private suspend fun HttpClient.endingOf(request: Request, isStreamed: Boolean): String = try {
    val response = if (isStreamed) stream(request) { it.buffer() } else send(request)
    val expected = answerFor(request.url.path, request.headers["Authorization"], checkNotNull(response.headers["ETag"]))
    check(response.status == 200 && response.bytes().contentEquals(expected)) { "$request got a wrong answer" }
    response.cacheStatus?.name ?: ANSWERED
} catch (failure: HttpException) {
    if (failure.kind != HttpException.Kind.CONNECTION_LOST) throw failure
    failure.kind.name
}

private val LIFETIMES = listOf("max-age=60", "max-age=1", "no-cache", "max-age=1, stale-while-revalidate=9", "no-store")

private fun isPublic(path: String) = path.endsWith('7')

private fun answerFor(path: String, user: String?, version: String): ByteArray {
    val random = Random("$path ${user.takeUnless { isPublic(path) }} $version".hashCode())
    return random.nextBytes(random.nextInt(if (random.nextInt(20) == 0) 200_000 else 2000))
}

private fun cacheableServer(): JettyServer {
    val versions = ConcurrentHashMap<String, AtomicInteger>()
    return JettyServer(ServerTls.HTTP_2) { request, response, callback ->
        val path = request.httpURI.path
        val change = if (request.method == "PUT") 1 else 0
        val version = "\"${versions.getOrPut(path, ::AtomicInteger).addAndGet(change)}\""
        val lifetime = LIFETIMES[path.drop(1).toInt() / 2 % LIFETIMES.size]
        response.headers.put("ETag", version)
        response.headers.put("Cache-Control", if (isPublic(path)) "$lifetime, public" else lifetime)
        val isUnchanged = request.headers["If-None-Match"] == version
        response.status = if (isUnchanged) 304 else 200
        val body = if (isUnchanged) ByteArray(0) else answerFor(path, request.headers["Authorization"], version)
        response.write(true, ByteBuffer.wrap(body), callback)
        true
    }
}
