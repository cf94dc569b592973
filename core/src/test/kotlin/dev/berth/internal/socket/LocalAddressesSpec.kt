package dev.berth.internal.socket

import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.testing.IPV6_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.hasIpv6Loopback
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.withContext
import java.net.NetworkInterface
import java.net.StandardProtocolFamily
import java.net.UnixDomainSocketAddress
import java.nio.channels.ServerSocketChannel
import java.nio.channels.SocketChannel
import kotlin.time.Duration.Companion.milliseconds

class LocalAddressesSpec :
    FunSpec({
        test("a zone is part of the URL, but of neither its host nor its Host header") {
            for (text in listOf("http://[FE80::1%25eth0]:81/a", "http://[fe80::1%eth0]:81/a")) {
                with(Url(text)) { listOf("$this", host, authority) } shouldBe
                    listOf("http://[fe80::1%25eth0]:81/a", "fe80::1", "[fe80::1]:81")
            }
            Url("http://[fe80::1%12]/") shouldBe Url("http://[fe80::1%2512]/")
            Url("http://[fe80::1%25a]/") shouldNotBe Url("http://[fe80::1%25b]/")
            for (zone in listOf("%", "%25", "%25a%0Db")) {
                shouldThrow<IllegalArgumentException> { Url("http://[::1$zone]/") }.message shouldContain "zone"
            }
        }

        test("a zone is dialled by name or number, and kept through a redirect").config(enabled = hasIpv6Loopback()) {
            val loopback = NetworkInterface.getByInetAddress(IPV6_LOOPBACK)
            ScriptedServer.answering(address = IPV6_LOOPBACK) {
                if (it.target == "/") respond(302, "", "Location: http://${it.header("Host")}/next") else respond()
            }.serving { client ->
                for (zone in listOf(loopback.name, loopback.index)) {
                    "${client.get(url(host = "[::1%25$zone]")).url}" shouldBe url("/next", "[::1%25$zone]")
                }
                requests.map { it.header("Host") }.distinct() shouldBe listOf("[::1]:$port")
                shouldFail(Kind.UNKNOWN_HOST, "absent0") { client.get(url(host = "[::1%25absent0]")) }
            }
        }

        test("a socket file's full backlog is waited out").config(enabled = System.getProperty("os.name") == "Linux") {
            val file = tempdir().toPath().resolve("socket")
            val address = UnixDomainSocketAddress.of(file)
            ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address, 1).use { listener ->
                // Linux queues one more than the backlog.
                repeat(2) { SocketChannel.open(address).close() }
                withClient({ unixSocket = file }) { client ->
                    val request = Request("http://localhost/")
                    shouldFail(Kind.TIMEOUT) { client.send(request.with { connectTimeout = 100.milliseconds }) }
                    val waiting = async(start = CoroutineStart.UNDISPATCHED) { client.connect(request) }
                    withContext(Dispatchers.IO) { listener.accept().close() }
                    waiting.await().close()
                }
            }
        }
    })
