package dev.berth.internal.dns

import dev.berth.internal.socket.KtorSockets
import dev.berth.internal.socket.SocketSettings
import dev.berth.internal.socket.readSome
import dev.berth.internal.threads.Threads
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.IPV6_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.freePorts
import dev.berth.testing.hasIpv6Loopback
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeLessThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.UnknownHostException
import java.nio.ByteBuffer
import java.util.concurrent.Semaphore
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

open class HostsSpec :
    FunSpec({
        test("Ktor's socket still exposes its NIO channel") {
            ScriptedServer { send("hi") }.use { server ->
                Threads(1).use { threads ->
                    KtorSockets(threads.nextLoop()).let { sockets ->
                        sockets.connect(
                            InetSocketAddress(IPV4_LOOPBACK, server.port),
                            SocketSettings(null, emptyList()),
                        ).use { socket ->
                            socket.readSome(ByteBuffer.allocate(9)) shouldBe 2
                        }
                    }
                }
            }
        }

        test("an IPv6 literal has brackets in Host, and no SNI").config(enabled = hasIpv6Loopback()) {
            ScriptedServer.answering(ServerTls(), IPV6_LOOPBACK) { respond(200, "${it.header("Host")} $serverName") }
                .serving { it.get(url()).text() shouldBe "[::1]:$port null" }
        }

        test("underscores, trailing dots and international names reach the right certificate") {
            val identity = TestCa.DEFAULT.issue("my_svc", "svc.test", "xn--fa-hia.test")
            JettyServer(ServerTls(identity)).serving({ dns = Dns { listOf(IPV4_LOOPBACK) } }) { client ->
                for (host in listOf("svc.test.", "faß.test")) client.get(tlsUrl(host = host)).text() shouldBe "hello"
                client.get("http://my_svc:$port/echo").headers["Echo-Header-Host"] shouldBe "my_svc:$port"
            }
        }

        test("an unknown host is an IOException with the name, and is not remembered") {
            val lookups = AtomicInteger()
            withClient({
                dns = Dns {
                    if (lookups.incrementAndGet() == 1) emptyList() else error("offline")
                }
            }) { client ->
                val failure = shouldFail(Kind.UNKNOWN_HOST, "absent.test") { client.get("http://absent.test/") }
                failure.cause.shouldBeInstanceOf<UnknownHostException>()
                failure.phase shouldBe Phase.DNS
                shouldFail(Kind.UNKNOWN_HOST, "offline") { client.get("http://absent.test/") }
            }
        }

        test("a resolver that blocks is abandoned at the deadline and holds up no one") {
            val gate = Semaphore(0)
            val blocking = Dns { host ->
                listOf(IPV4_LOOPBACK).also {
                    if (host == "slow.test") gate.acquireUninterruptibly()
                }
            }
            ScriptedServer.answering { respond() }.serving({ dns = blocking }) { client ->
                shouldFail(Kind.TIMEOUT) { client.get(url(host = "slow.test")) { timeout = 200.milliseconds } }
                    .phase shouldBe Phase.DNS
                repeat(40) { withTimeoutOrNull(10) { client.get(url(host = "slow.test")) } shouldBe null }
                gate.queueLength shouldBeLessThanOrEqualTo 2
                for (host in listOf("127.0.0.1", "quick.test")) client.get(url(host = host)).status shouldBe 200
                gate.release(2)
            }
        }

        test("one lookup serves all who ask, until its answer expires") {
            val lookups = AtomicInteger()
            val dns = Dns { listOf(IPV4_LOOPBACK).also { lookups.incrementAndGet() } }
            val now = AtomicLong()
            coroutineScope {
                val resolver = Resolver(this, now::get, 10.seconds)
                List(20) { async { resolver.resolve(dns, "a.test") } }.awaitAll()
                resolver.resolve(dns, "a.test")
                lookups.get() shouldBe 1
                now.set(10.seconds.inWholeNanoseconds)
                resolver.resolve(dns, "a.test")
                lookups.get() shouldBe 2
            }
        }

        test("addresses start 250 ms apart in alternating families, a failure starts the next, and losers are closed") {
            val (a, b, c) = List(3) { InetAddress.getByAddress(ByteArray(16).apply { set(15, it.toByte()) }) }
            runTest {
                val start = testScheduler.timeSource.markNow()
                val started = mutableListOf<Pair<InetAddress, Long>>()
                val closed = mutableListOf<InetAddress>()
                race(listOf(a, b, c, IPV4_LOOPBACK)) { address ->
                    started += address to start.elapsedNow().inWholeMilliseconds
                    when (address) {
                        a -> withContext(NonCancellable) { delay(400) }
                        IPV4_LOOPBACK -> throw IOException("refused")
                        else -> delay(10)
                    }
                    AutoCloseable { closed += address }
                }
                started shouldBe listOf(a to 0L, IPV4_LOOPBACK to 250L, b to 250L)
                closed shouldBe listOf(a)
            }
        }

        test("a dead address falls back to a live one") {
            val dead = InetAddress.getByName("127.0.0.2")
            ScriptedServer.answering { respond() }.serving({ dns = Dns { listOf(dead, IPV4_LOOPBACK) } }) { client ->
                client.get(url(host = "two.test")).status shouldBe 200
                shouldFail(Kind.UNREACHABLE, "127.0.0.2") { client.get("http://two.test:${freePorts(1).single()}/") }
            }
        }
    })
