package dev.berth.message

import dev.berth.cache.HttpCache
import dev.berth.cookie.MemoryCookieJar
import dev.berth.cookie.header
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.HttpException.Kind
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldStartWith
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.serialization.encodeToString
import java.io.ByteArrayOutputStream
import java.util.Base64
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.seconds

private class Describing : SigningAuth() {
    override fun sign(request: UnsignedRequest, headers: Headers.Builder) {
        val body = ByteArrayOutputStream().also(request::writeBodyTo)
        val fields = request.headers.joinToString("|") { "${it.name}=${it.value}" }
        headers.set("Signature", "${request.method} ${request.url.target} ${body.size()} $fields")
    }
}

class SigningAndOAuthSpec :
    FunSpec({
        test("a signature sees each hop as it is sent, and no other origin gets one") {
            ScriptedServer.answering {
                val next = mapOf("/" to "/next?a=1", "/next?a=1" to "http://localhost:${it.header("Port")}/away")
                next[it.target]?.let { to -> respond(307, "", "Location: $to", "Set-Cookie: c=1") } ?: respond()
            }.serving({ cookieJar = MemoryCookieJar() }) { client ->
                client.post(url()) {
                    auth(Describing())
                    header("Port", "$port")
                    compressRequest = true
                    body("x".repeat(1000))
                }
                for (sent in requests.take(2)) {
                    val signature = sent.header("Signature").orEmpty()
                    signature shouldStartWith "POST ${sent.target} ${sent.body.size} "
                    val signed = signature.split(' ', limit = 4).last().split('|').map { it.replaceFirst("=", ": ") }
                    val onWire = sent.head.lines().drop(1).filter { it.isNotEmpty() && !it.startsWith("Signature") }
                    signed.sorted() shouldBe onWire.sorted()
                }
                requests.last().header("Signature") shouldBe null
            }
        }

        test("a signer that fails, as on a body that can be read only once, sends nothing") {
            ScriptedServer.answering { respond() }.serving { client ->
                shouldFail(Kind.AUTH, "not replayable") {
                    client.post(url()) {
                        auth(Describing())
                        body("once".byteInputStream())
                    }
                }.serverMayHaveActed shouldBe false
                accepted shouldBe 0
            }
        }

        test("a cache keeps what was signed from others") {
            ScriptedServer.answering { respond(200, "", "Cache-Control: max-age=99") }
                .serving({ cache(HttpCache.inMemory(100_000)) }) { client ->
                    client.get(url()) { auth(Describing()) }
                    client.get(url()).cacheStatus shouldBe CacheStatus.MISS
                    client.get(url()) { auth(Describing()) }.cacheStatus shouldBe CacheStatus.MISS
                }
        }

        test("client credentials fetch one token for all calls, and another before it expires or after a 401") {
            val issued = AtomicInteger()
            ScriptedServer.answering {
                when (it.target) {
                    "/token" -> respond(200, """{"access_token":"t${issued.incrementAndGet()}","expires_in":3600}""")
                    else -> respond(if (it.header("Authorization") == "Bearer t2") 401 else 200)
                }
            }.servingInVirtualTime { plain, time ->
                val credentials = ClientCredentials(url("/token"), "my app", "s:cret", mapOf("scope" to "a b"))
                val client = plain.derive { auth(url(), credentials) }
                coroutineScope { repeat(10) { launch { client.get(url()) } } }
                requests.first().text shouldBe "grant_type=client_credentials&scope=a+b"
                requests.first().header("Authorization") shouldBe
                    "Basic " + Base64.getEncoder().encodeToString("my+app:s%3Acret".toByteArray())
                time.advance(3560.seconds)
                client.get(url())
                issued.get() shouldBe 1
                time.advance(20.seconds)
                client.get(url()).status shouldBe 200
                requests.last().header("Authorization") shouldBe "Bearer t3"
            }
        }

        test("a refused token request names the error, and no secret") {
            ScriptedServer.answering { respond(400, """{"error":"invalid_client","echo":"${it.text}"}""") }.serving {
                val credentials = ClientCredentials(url("/token"), "app", "hunter2", sendsSecretInBody = true)
                val failure = shouldFail(Kind.AUTH, "invalid_client") { it.get(url()) { auth(credentials) } }
                ("hunter2" in failure.stackTraceToString()) shouldBe false
                requests.single().text shouldBe "grant_type=client_credentials&client_id=app&client_secret=hunter2"
            }
        }
    })
