package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.cookie.header
import dev.berth.message.CacheStatus
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import javax.net.ssl.X509TrustManager
import kotlin.io.path.readBytes

class PartitionSpec :
    FunSpec({
        val answer = ScriptedServer.Answer { respond(200, "for ${it.header("Authorization")}", FRESH) }

        suspend fun CacheRig.fetch(path: String, account: String?, token: String = "first") =
            client.get(server.url(path)) {
                cachePartition = account
                header("Authorization", token)
            }

        test("after a restart, an account finds its entries with a new trust manager, token and cookie") {
            val folder = tempdir().toPath()
            ScriptedServer.answering(ServerTls(), answer = answer).use { server ->
                suspend fun start(account: String?, secret: String, control: String): Int =
                    HttpCache.onDisk(folder, 1L shl 20).use { cache ->
                        HttpClient {
                            cache(cache)
                            cachePartition = account
                            tls { trustManager = object : X509TrustManager by TestCa.DEFAULT.trustManager {} }
                            header("Authorization", secret)
                            header("Cookie", "seen=$secret")
                        }.use { it.get(server.url()) { header("Cache-Control", control) }.status }
                    }
                listOf("ann", null).map { start(it, "monday", "max-stale") } shouldBe listOf(200, 200)
                listOf("ann", "bob", null).map { start(it, "tuesday", "only-if-cached") } shouldBe listOf(200, 504, 504)
            }
        }

        withEachStore("what a network interceptor fetches with credentials is stored in a partition", answer) {
            val signing = client.derive {
                cachePartition = "ann"
                networkInterceptors += Interceptor { request, chain ->
                    chain.proceed(request.with { header("Authorization", "signed") })
                }
            }
            List(2) { signing.get(url).cacheStatus } shouldBe listOf(CacheStatus.MISS, CacheStatus.HIT)
        }

        withEachStore("Vary still holds in a partition", { respond(200, "", FRESH, "Vary: Authorization") }) {
            listOf("a", "a", "b").map { fetch("/", "ann", it).cacheStatus } shouldBe
                listOf(CacheStatus.MISS, CacheStatus.HIT, CacheStatus.MISS)
        }

        withEachStore("entries are listed, and removed one by one or by partition", {
            respond(200, "x".repeat(it.target.drop(2).toInt()), FRESH)
        }) {
            val fetches = listOf("/?5" to "ann lee", "/?100000" to "ann lee", "/?5" to "bob", "/?7" to null)
            fetches.forEach { (path, account) -> fetch(path, account) }
            suspend fun listed() = cache.list().map { it.url.target to it.partition }.toSet()
            listed() shouldBe fetches.toSet()
            cache.list().map { it.size }.sorted() shouldBe listOf(5L, 5L, 7L, 100_000L)
            cache.list().map { it.receivedAt }.distinct() shouldBe listOf(clock.now)

            cache.remove(cache.list().single { it.partition == null })
            listed() shouldBe fetches.take(3).toSet()
            cache.clearPartition("ann lee")
            listed() shouldBe setOf("/?5" to "bob")
            (cache.size() < 10_000) shouldBe true
            fetch("/?5", "bob").cacheStatus shouldBe CacheStatus.HIT
        }

        test("neither a URL nor a partition stands on the disk as it is") {
            val folder = tempdir().toPath()
            HttpCache.onDisk(folder, 1L shl 20).use { cache ->
                ScriptedServer.answering(answer = answer).serving({ cache(cache) }) { client ->
                    client.get(url("/diagnosis")) { cachePartition = "ann@example.org" }
                }
                cache.list().single().partition shouldBe "ann@example.org"
            }
            val stored = filesBelow(folder).joinToString { it.readBytes().decodeToString() }
            listOf("diagnosis", "example").filter { it in stored } shouldBe emptyList()
        }
    })
