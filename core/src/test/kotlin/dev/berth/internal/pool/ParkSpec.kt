package dev.berth.internal.pool

import dev.berth.PoolSettings
import dev.berth.internal.http1.idleLimitOf
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.VirtualTimer
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import java.util.concurrent.CountDownLatch
import java.util.function.Predicate
import kotlin.time.Duration
import kotlin.time.Duration.Companion.nanoseconds
import kotlin.time.Duration.Companion.seconds

class ParkSpec :
    FunSpec({
        fun server(vararg headers: String) = ScriptedServer.answering { respond(200, "$index", *headers) }

        test("the newest connection is taken first") {
            server().serving { client ->
                val last = List(3) {
                    client.connect(Request(url()))
                }.map { exchange -> exchange.use { it.readBody() } }.last()
                client.get(url()).bytes() shouldBe last
            }
        }

        test("125 calls with at most 50 uses make connections of 50, 50 and 25") {
            server().serving({ maxConnectionUses = 50 }) { client ->
                repeat(125) { client.get(url()) }
                requests.groupBy { it.connection }.values.map { it.size } shouldBe listOf(50, 50, 25)
            }
        }

        test("the reaper closes by idle time, by age, and before the server's own timeout") {
            suspend fun shouldReap(after: Duration, server: ScriptedServer, configure: PoolSettings.() -> Unit = {}) =
                server.servingInVirtualTime(configure) { client, time ->
                    client.get(url())
                    time.pass(after)
                    awaitAllClosed()
                    client.snapshot() shouldBe emptyMap()
                }
            shouldReap(30.seconds, server())
            shouldReap(20.seconds, server()) { maxConnectionAge = 20.seconds }
            shouldReap(9.seconds, server("Keep-Alive: max=5, timeout=10"))
            idleLimitOf(Headers.Builder().add("Keep-Alive", "timeout=5").build()) shouldBe 4.seconds
        }

        test("the reaper's alarm sleeps until the next expiry, and not at all without one") {
            val time = VirtualTimer()
            val rounds = ArrayList<Long>()
            val alarm = ExpiryTimer(CoroutineScope(Dispatchers.Unconfined), time) { now ->
                rounds += now.nanoseconds.inWholeSeconds
                if (rounds.size == 1) 30.seconds.inWholeNanoseconds else NEVER
            }
            listOf(20, 10, 40).forEach { alarm.runBy(it.seconds.inWholeNanoseconds) }
            repeat(60) { time.advance(1.seconds) }
            rounds shouldBe listOf(10L, 30L)
        }

        test("a parked connection that the server closes, resets or writes to is evicted") {
            val misdeeds =
                listOf<Peer.() -> Unit>({ close() }, { reset() }, { send("HTTP/1.1 408 Bye\r\n\r\n").also { stall() } })
            for (tls in listOf(null, ServerTls())) {
                val parked = CountDownLatch(1)
                ScriptedServer.answering(tls) {
                    respond()
                    parked.await()
                    misdeeds.getOrNull(index)?.invoke(this)
                }.serving { client ->
                    repeat(3) { client.get(url()) { freshConnection = true } }
                    client.snapshot().values.single().parked shouldBe 3
                    parked.countDown()
                    awaitThat("the park is empty") { client.snapshot().isEmpty() }
                    client.post(url()).transfer.isConnectionReused shouldBe false
                }
            }
        }

        test("a predicate that sees the response can veto reuse") {
            ScriptedServer.answering { respond(it.target.drop(1).toInt(), "$index") }
                .serving({ keepConnectionIf = Predicate { it.status < 500 } }) { client ->
                    listOf(200, 503, 200).map { client.get(url("/$it")).text() } shouldBe listOf("0", "0", "1")
                }
        }

        test("session keys and TLS settings keep connections apart, and a fresh one is never a parked one") {
            ScriptedServer.answering(ServerTls()) { respond(200, "$index") }.serving { client ->
                listOf("a", "b", "a", null).map { client.get(url()) { sessionKey = it }.text() } shouldBe
                    listOf("0", "1", "0", "2")
                client.derive { tls { protocols = listOf("TLSv1.2") } }.get(url()).text() shouldBe "3"
                client.get(url()) { freshConnection = true }.text() shouldBe "4"
            }
        }

        test("a route parks no more connections than it has slots") {
            server().serving({ slotsPerHost = 2 }) { client ->
                repeat(5) { client.get(url()) { freshConnection = true } }
                awaitOpen(2)
            }
        }

        test("evictAll also retires the connections that are busy") {
            server().serving { client ->
                client.connect(Request(url())).use { busy ->
                    client.get(url())
                    client.evictAll()
                    busy.readBody()
                }
                awaitAllClosed()
            }
        }

        test("beyond maxIdleConnections, the connection that has idled longest goes, whatever its host") {
            server().serving({
                maxIdleConnections = 2
                dns = Dns { listOf(IPV4_LOOPBACK) }
            }) { client ->
                suspend fun visit(hosts: String) = hosts.map { client.get(url(host = "$it.test")).text() }
                visit("abac") shouldBe listOf("0", "1", "0", "2")
                awaitOpen(2)
                visit("acb") shouldBe listOf("0", "2", "3")
            }
        }

        test("with maxIdleConnections of zero, nothing is parked") {
            server().serving({ maxIdleConnections = 0 }) { client ->
                client.get(url()).transfer.isConnectionKept shouldBe false
                awaitAllClosed()
            }
        }
    })
