package dev.berth.internal.pool

import dev.berth.HttpClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import kotlin.random.Random
import kotlin.time.Duration.Companion.nanoseconds

class SlotsSpec :
    FunSpec({
        suspend fun HttpClient.awaitWaiting(count: Int) =
            awaitThat("$count wait") { snapshot().values.sumOf { it.waiting } == count }

        test("waiters are served in order, and the snapshot counts them") {
            ScriptedServer.answering { respond() }.serving({ slotsPerHost = 1 }) { client ->
                coroutineScope {
                    client.connect(Request(url())).use {
                        repeat(5) { number ->
                            launch { client.get(url("/$number")) }
                            client.awaitWaiting(number + 1)
                        }
                        client.snapshot().getValue(url("")).toString() shouldBe "1 active, 0 parked, 5 waiting"
                    }
                }
                requests.map { it.target } shouldBe List(5) { "/$it" }
                client.snapshot().getValue(url("")).toString() shouldBe "0 active, 1 parked, 0 waiting"
                client.evictAll()
                client.snapshot() shouldBe emptyMap()
            }
        }

        test("waiting for one host holds nothing of the overall cap") {
            ScriptedServer.answering { respond() }.serving({
                slotsPerHost = 1
                maxCalls = 2
                dns = Dns { listOf(IPV4_LOOPBACK) }
            }) { client ->
                coroutineScope {
                    client.connect(Request(url(host = "a.test"))).use {
                        repeat(10) { launch { client.get(url(host = "a.test")) } }
                        client.awaitWaiting(10)
                        client.connect(Request(url(host = "b.test"))).use {
                            launch { client.get(url(host = "c.test")) }
                            client.awaitWaiting(11)
                        }
                        awaitRequests(1).single().header("Host") shouldBe "c.test:$port"
                    }
                }
            }
        }

        test("a full queue fails at once") {
            ScriptedServer.answering { respond() }.serving({
                slotsPerHost = 1
                maxWaiters = 1
            }) { client ->
                coroutineScope {
                    client.connect(Request(url())).use {
                        launch { client.get(url()) }
                        client.awaitWaiting(1)
                        shouldFail(Kind.QUEUE_FULL, "maxWaiters") { client.get(url()) }
                    }
                }
            }
        }

        test("cancelled waiters, failed connects and timeouts that race a connect leak no slot") {
            val refused = "http://127.0.0.1:${freePorts(1).single()}/"
            val random = Random(1)
            ScriptedServer.answering { respond() }.serving({
                slotsPerHost = 1
                maxCalls = 2
            }) { client ->
                coroutineScope {
                    client.connect(Request(url())).use {
                        val waiters = List(100) { launch { client.get(url()) } }
                        client.awaitWaiting(100)
                        waiters.forEach { it.cancelAndJoin() }
                    }
                }
                repeat(100) { shouldFail(Kind.UNREACHABLE) { client.get(refused) } }
                repeat(200) {
                    val request = Request(url()) { freshConnection = true }
                    coroutineScope {
                        val call = launch { client.send(request) }
                        repeat(random.nextInt(200)) { yield() }
                        call.cancel()
                    }
                    runCatching { client.send(request.with { timeout = 1.nanoseconds }) }
                }
                client.connect(Request(url())).use { client.get(url(host = "localhost")).status shouldBe 200 }
                client.evictAll()
                awaitAllClosed()
            }
        }
    })
