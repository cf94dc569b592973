package dev.berth.recipes.resilience

import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeGreaterThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import java.net.InetSocketAddress
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.measureTime

private fun loopback(vararg ports: Int) = ports.map { InetSocketAddress(IPV4_LOOPBACK, it) }

class ResilienceSpec :
    FunSpec({
        test("a service's client outlasts a 503") {
            val count = AtomicInteger()
            ScriptedServer.answering { respond(if (count.getAndIncrement() == 0) 503 else 200) }.use { server ->
                serviceClient().use { it.get(server.url()) { retryDelay = 1.milliseconds }.status shouldBe 200 }
            }
        }

        test("POSTs pass over an instance that is down, and keep the URL's host") {
            ScriptedServer.answering { respond(200, it.header("Host").orEmpty()) }.serving({ proxy = DIRECT }) {
                val orders = ordersClient(it) { loopback(port, freePorts(1).single()) }
                repeat(4) { orders.post("http://orders/") { body("one") }.text() shouldBe "orders" }
                requests.size shouldBe 4
            }
        }

        test("five failures in a window of ten open the circuit") {
            ScriptedServer.answering { respond(500) }.serving { client ->
                val guarded = failingFast(client)
                repeat(5) { guarded.get(url()).status shouldBe 500 }
                shouldThrow<HttpException> { guarded.get(url()) }.kind shouldBe HttpException.Kind.CIRCUIT_OPEN
                requests.size shouldBe 5
            }
        }

        test("calls beyond the burst wait their turn") {
            ScriptedServer.answering { respond(200) }.serving { client ->
                val slowed = paced(client)
                measureTime { repeat(9) { slowed.get(url()) } } shouldBeGreaterThanOrEqualTo 190.milliseconds
            }
        }

        test("a hedge answers for a request that hangs") {
            val count = AtomicInteger()
            ScriptedServer.answering { if (count.getAndIncrement() > 0) respond(200, "second") }.serving { client ->
                hedged(client).get(url()).text() shouldBe "second"
            }
        }

        test("a shutdown lists the call in flight, refuses another and lets the first finish") {
            val release = CountDownLatch(1)
            ScriptedServer.answering {
                release.await()
                respond(200)
            }.serving { client ->
                val call = async { client.get(url("/slow?key=hidden")) }
                awaitRequests(1)
                var line = ""
                val stopping = launch(start = CoroutineStart.UNDISPATCHED) { stop(client) { line = it } }
                shouldThrow<HttpException> { client.get(url()) }.kind shouldBe HttpException.Kind.CLOSED
                release.countDown()
                call.await().status shouldBe 200
                stopping.join()
                line shouldContain "GET ${url("/slow")}"
                line shouldNotContain "hidden"
            }
        }

        test("Java's client reaches an instance, and shuts down") {
            ScriptedServer.answering { respond(200) }.use { server ->
                val client = JavaResilience.serviceClient { loopback(server.port) }
                client.get("http://orders/") { it.proxy(DIRECT) }.await().status shouldBe 200
                JavaResilience.stop(client)
                server.awaitAllClosed()
            }
        }
    })
