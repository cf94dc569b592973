package dev.berth.resilience

import dev.berth.cookie.header
import dev.berth.dump.UpstreamState.Condition
import dev.berth.event.CallEvent.Type
import dev.berth.internal.engine.dump
import dev.berth.internal.time.VirtualTimer
import dev.berth.message.DIRECT
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Url
import dev.berth.testing.EventLog
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.awaitThat
import dev.berth.testing.freePorts
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.transport.AddressFilter
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.comparables.shouldBeLessThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import java.net.InetSocketAddress
import java.net.ServerSocket
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicReference
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class BalancingSpec :
    FunSpec({
        test("equal instances take turns, and the URL's host stays the request's") {
            withFleet { client, _ ->
                repeat(30) { client.get(ORDERS) }
                counts shouldBe listOf(10, 10, 10)
                servers.flatMap { it.requests }.map { it.header("Host") }.distinct() shouldBe listOf("orders")
            }
        }

        test("a slow one gets under 5% of the calls, and its share again when it has recovered") {
            withFleet { client, time ->
                val latencies = arrayOf(201, 1, 1)
                for (at in 0..2) {
                    behaviours[at] = ScriptedServer.Answer {
                        time.advance(latencies[at].milliseconds)
                        respond()
                    }
                }
                repeat(200) { client.get(ORDERS) }
                counts[0] shouldBeLessThan 10
                client.conditions() shouldBe listOf(Condition.AVOIDED, Condition.HEALTHY, Condition.HEALTHY)
                latencies[0] = 1
                repeat(400) { client.get(ORDERS) }
                counts[0] shouldBeGreaterThan 50
            }
        }

        test("one that hangs is given no more than its share of the calls in flight") {
            withFleet { client, _ ->
                behaviours[0] = ScriptedServer.Answer { stall() }
                coroutineScope {
                    val calls = List(3) { launch { client.get(ORDERS) } }
                    awaitThat("each has had one") { calls.count { it.isCompleted } == 2 && counts[0] == 1 }
                    repeat(100) { client.get(ORDERS) }
                    counts[0] shouldBe 1
                    client.dump().calls.single().instance shouldBe "127.0.0.1:${servers[0].port}"
                    calls.forEach { it.cancel() }
                }
            }
        }

        test("one that refuses is ejected and fails no call, and a probe brings it back") {
            val log = EventLog()
            val port = freePorts(1).single()
            withFleet({ listeners += log }) { plain, time ->
                val client = plain.derive {
                    balancing { instances("orders", sockets.drop(1) + InetSocketAddress(IPV4_LOOPBACK, port)) }
                }
                repeat(10) { client.post(ORDERS) { body("once") }.status shouldBe 200 }
                counts.sum() shouldBe 10
                log.types.count { it == Type.ADDRESS_FAILED } shouldBe 1
                log.await(Type.INSTANCE_EJECTED).detail shouldBe "127.0.0.1:$port"
                ServerSocket(port, 1, IPV4_LOOPBACK).use { returned ->
                    thread(isDaemon = true) {
                        returned.accept().use {
                            it.getInputStream().read(ByteArray(999))
                            it.getOutputStream().write("HTTP/1.1 204 Back\r\n\r\n".toByteArray())
                        }
                    }
                    time.advance(1.seconds)
                    client.get(ORDERS).status shouldBe 204
                }
                log.await(Type.INSTANCE_RESTORED)
            }
        }

        test("when one dies under them, a GET goes elsewhere and a POST does not arrive twice") {
            withFleet { client, _ ->
                behaviours[0] = ScriptedServer.Answer { reset() }
                List(3) { runCatching { client.post(ORDERS) } }.count { it.isFailure } shouldBe 1
                counts shouldBe listOf(1, 1, 1)
                repeat(3) { client.get(ORDERS).status shouldBe 200 }
                counts[0] shouldBe 2
            }
        }

        test("one that answers 5xx at once attracts no load and is ejected, and a retry goes elsewhere") {
            withFleet { client, time ->
                behaviours[0] = ScriptedServer.Answer { respond(503) }
                repeat(3) { time.skipping { client.get(ORDERS) { maxRetries = 1 } }.status shouldBe 200 }
                repeat(250) { client.get(ORDERS) }
                counts[0] shouldBe 5
                client.conditions().first() shouldBe Condition.EJECTED
            }
        }

        test("a probe that is given up is not followed by another at once") {
            withFleet({ balancing { ejectAfter = 1 } }) { client, time ->
                behaviours[0] = ScriptedServer.Answer { respond(503) }
                repeat(3) { client.get(ORDERS) }
                behaviours[0] = ScriptedServer.Answer { awaitEof() }
                time.advance(1.seconds)
                coroutineScope { launch { client.get(ORDERS) }.also { servers[0].awaitRequests(2) }.cancel() }
                repeat(3) { client.get(ORDERS) }
                counts[0] shouldBe 2
            }
        }

        test("the circuit opens when all instances fail, and not when one does") {
            withFleet({ circuitBreaker { window = 2 } }) { client, _ ->
                behaviours[0] = ScriptedServer.Answer { respond(503) }
                repeat(10) { client.get(ORDERS) }
                behaviours.fill(ScriptedServer.Answer { respond(503) })
                shouldFail(Kind.CIRCUIT_OPEN) { repeat(10) { client.get(ORDERS) } }
            }
        }

        test("never is every instance ejected") {
            withFleet { client, _ ->
                behaviours.fill(ScriptedServer.Answer { respond(500) })
                repeat(100) { client.get(ORDERS).status shouldBe 500 }
                client.conditions().count { it == Condition.EJECTED } shouldBe 2
            }
        }

        test("an added instance gets calls, a removed one finishes its own, and a source that fails keeps the list") {
            val log = EventLog()
            val mayAnswer = CountDownLatch(1)
            withFleet({ listeners += log }) { plain, time ->
                val listed = AtomicReference<List<InetSocketAddress>?>(sockets.take(1))
                val client = plain.derive { balancing { instances("orders") { checkNotNull(listed.get()) } } }
                behaviours[0] = ScriptedServer.Answer { mayAnswer.await().also { respond() } }
                coroutineScope {
                    launch { client.get(ORDERS).status shouldBe 200 }
                    servers[0].awaitRequests(1)
                    for (next in listOf(sockets.drop(1), null)) {
                        listed.set(next)
                        time.advance(2.seconds)
                        repeat(4) { client.get(ORDERS) }
                    }
                    mayAnswer.countDown()
                }
                counts shouldBe listOf(1, 4, 4)
                log.await(Type.RELOAD_FAILED)
            }
        }

        test("without any list, a call says why") {
            withClient({ balancing { instances("orders") { error("no registry") } } }) { client ->
                shouldFail(Kind.UNKNOWN_HOST, "no registry") { client.get(ORDERS) { proxy = DIRECT } }
            }
        }

        test("over HTTP/2, each instance has one connection, and the certificate is checked for the URL's host") {
            val tls = ServerTls(TestCa.DEFAULT.issue("orders"), alpn = listOf("h2"))
            val servers = List(3) { autoClose(JettyServer(tls)) }
            val sockets = servers.map { InetSocketAddress(IPV4_LOOPBACK, Url(it.tlsUrl()).port) }
            withClient({
                clock = VirtualTimer()
                balancing { instances("orders", sockets) }
            }) { client ->
                val responses = List(30) { client.get("https://orders/") { proxy = DIRECT } }
                responses.map { it.version }.distinct() shouldBe listOf(HttpVersion.HTTP_2)
                responses.groupBy { it.transfer.connection?.id }.map { it.value.size } shouldBe listOf(10, 10, 10)
            }
        }

        test("the address filter judges supplied instances too") {
            withFleet({ addressFilter = AddressFilter.PUBLIC_ONLY }) { client, _ ->
                shouldFail(Kind.INVALID_REQUEST, "addressFilter") { client.get(ORDERS) }
                counts.sum() shouldBe 0
            }
        }
    })
