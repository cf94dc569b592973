package dev.berth.internal.http2

import dev.berth.HttpClient
import dev.berth.internal.time.VirtualTimer
import dev.berth.message.HttpException.Kind
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

private val HttpClient.usage get() = snapshot().values.single().let { it.active to it.waiting }

class SharingSpec :
    FunSpec({
        test("an origin gets as many slots as its server allows, up to 256, unless slotsPerHost is set") {
            val cases = listOf(Triple(1000, null, 256), Triple(120, null, 120), Triple(99, 32, 32))
            for ((allowed, chosen, slots) in cases) {
                val server = Http2Server(mapOf(Setting.MAX_CONCURRENT_STREAMS to allowed)) { }
                server.sockets.serving({
                    http2PriorKnowledge = true
                    slotsPerHost shouldBe 32
                    if (chosen != null) slotsPerHost = chosen
                }) { client ->
                    coroutineScope {
                        val calls = List(300) { launch { client.get(url()) } }
                        awaitThat("$slots are in flight") {
                            server.requests.size == slots && client.usage == (slots to 300 - slots)
                        }
                        calls.forEach { it.cancel() }
                    }
                }
            }
        }

        test("a reused connection that has gone silent is given up by what is safe to repeat, and not by a POST") {
            val mayAnswerPost = CountDownLatch(1)
            Http2Server {
                if (index > 0) serve { respond(it.stream, "second") }
                respond(request().stream)
                answersPings = false
                val post = request()
                mayAnswerPost.await()
                respond(post.stream, "first")
            }.serving { client ->
                client.get(url())
                val post = async { client.post(url()).text() }
                server.await(FrameType.HEADERS, 2)
                List(5) { async { client.get(url()).text() } }.awaitAll().distinct() shouldBe listOf("second")
                mayAnswerPost.countDown()
                post.await() shouldBe "first"
                server.sockets.accepted shouldBe 2
            }
        }

        test("a slow answer is waited for on a connection that answers its one PING") {
            Http2Server {
                respond(request().stream)
                val slow = request()
                next(FrameType.PING)
                Thread.sleep(2500)
                respond(slow.stream)
            }.serving { client ->
                repeat(2) { client.get(url()).text() shouldBe "ok" }
                server.frames(FrameType.PING).size shouldBe 1
                server.requests.size shouldBe 2
            }
        }

        test("the calls of a lost connection share one new connection") {
            Http2Server {
                if (index > 0) serve { respond(it.stream) }
                respond(request().stream)
                repeat(21) { request() }
                peer.reset()
            }.serving { client ->
                client.get(url())
                val post = async { shouldFail(Kind.CONNECTION_LOST) { client.post(url()) } }
                List(20) { async { client.get(url()).text() } }.awaitAll().distinct() shouldBe listOf("ok")
                post.await().serverMayHaveActed shouldBe true
                server.sockets.accepted shouldBe 2
            }
        }

        test("with pingInterval, a silent connection is asked, and closed when it no longer answers") {
            val time = VirtualTimer()
            Http2Server {
                request()
                next(FrameType.PING)
                answersPings = false
            }.serving(time) { plain ->
                val client = plain.derive {
                    pingInterval = 10.seconds
                    timeout = Duration.INFINITE
                    readTimeout = Duration.INFINITE
                }
                time.skipping({ server.await(FrameType.HEADERS) }) {
                    shouldFail(Kind.CONNECTION_LOST, "pingInterval") { client.post(url()) }
                }
                server.await(FrameType.PING).connection shouldBe 0
            }
        }
    })
