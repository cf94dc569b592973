package dev.berth.internal.connection

import dev.berth.cookie.Cookie
import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.ByteStream
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyChooser
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.message.registerScheme
import dev.berth.message.toUrlOrNull
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyRoutes
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Connector
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Socket
import java.net.StandardProtocolFamily
import java.net.StandardSocketOptions
import java.net.UnixDomainSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.ServerSocketChannel
import java.nio.channels.SocketChannel
import java.nio.file.Path
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds

/** A socket file whose connections lead to [server]. */
private class SocketFile(private val server: ScriptedServer, val path: Path) : AutoCloseable {
    private val listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(path))

    init {
        thread(isDaemon = true) {
            runCatching {
                while (true) {
                    val near = listener.accept()
                    val far = SocketChannel.open(InetSocketAddress(IPV4_LOOPBACK, server.port))
                    pump(near, far)
                    pump(far, near)
                }
            }
        }
    }

    private fun pump(from: SocketChannel, to: SocketChannel) = thread(isDaemon = true) {
        val block = ByteBuffer.allocate(8192)
        to.use { runCatching { while (from.read(block.clear()) >= 0) to.write(block.flip()) } }
    }

    override fun close() = server.use { listener.close() }
}

/** A stream over a blocking socket, as a user might write one. */
private class BlockingStream(port: Int) : ByteStream {
    val socket = Socket(IPV4_LOOPBACK, port)

    override suspend fun read(into: ByteArray, offset: Int, length: Int) =
        withContext(Dispatchers.IO) { socket.getInputStream().read(into, offset, length) }

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) =
        withContext(Dispatchers.IO) { socket.getOutputStream().write(bytes, offset, length) }

    override fun close() = socket.close()
}

class RoutesSpec :
    FunSpec({
        fun socketFile(tls: ServerTls? = null) = SocketFile(
            ScriptedServer.answering(tls) {
                if (it.target.startsWith("/to?")) {
                    respond(302, "", "Location: ${it.target.drop(4)}")
                } else {
                    respond(200, "${it.header("Host")} ${it.target}")
                }
            },
            tempdir().toPath().resolve("a b.sock"),
        )

        test("a socket file is reached by a setting and by both URL forms, with or without TLS") {
            for ((scheme, tls) in listOf("http" to null, "https" to ServerTls())) {
                socketFile(tls).serving({ proxy = ProxyChooser { error("no proxy applies") } }) { client ->
                    client.get("$scheme://[$path]/a").text() shouldBe "localhost /a"
                    client.get("$scheme://[v0.local:$path]/b").transfer.isConnectionReused shouldBe true
                    client.get("$scheme://[$path]") { header("Host", "app") }.text() shouldBe "app /"
                    client.get("$scheme://127.0.0.1:1/c") { unixSocket = path }.text() shouldBe "127.0.0.1:1 /c"
                    shouldFail(Kind.UNREACHABLE, "$path.absent") { client.get("$scheme://[$path.absent]/") }
                }
            }
        }

        test("a socket URL keeps its path through printing and resolving") {
            val url = Url("http://me@[/run/a b%5D.sock]:81/x?y")
            url.socketPath shouldBe "/run/a b].sock"
            url.toString() shouldBe "http://me@[v0.local:/run/a%20b%5D.sock]:81/x?y"
            Url(url.toString()) shouldBe url
            url.resolve("../z").socketPath shouldBe url.socketPath
            url shouldNotBe Url("http://me@localhost:81/x?y")
            for (bad in listOf("http://[/a", "http://[/a]b/", "http://[v0.local:]/", "http://[/a%00]/")) {
                bad.toUrlOrNull() shouldBe
                    null
            }
        }

        test("a redirect stays on its socket file, and never leads to one") {
            socketFile().serving { client ->
                for (location in listOf("/end", "http://localhost/end")) {
                    client.get("http://[$path]/to?$location").url.socketPath shouldBe "$path"
                }
                shouldFail(Kind.REDIRECT, "socket file") { client.get("http://[$path]/to?http://[$path.other]/") }
                ScriptedServer.answering { respond(302, "", "Location: //[$path]/") }.use { network ->
                    shouldFail(Kind.REDIRECT, "socket file") { client.get(network.url()) }
                }
            }
        }

        test("with allowSocketUrls off, only the setting leads to a socket file") {
            socketFile().serving({ allowSocketUrls = false }) { client ->
                shouldFail(Kind.INVALID_REQUEST, "allowSocketUrls") { client.get("http://[$path]/a") }
                shouldFail(Kind.INVALID_REQUEST, "allowSocketUrls") { client.connect(Request("http://[$path]/a")) }
                client.get("http://localhost/b") { unixSocket = path }.text() shouldBe "localhost /b"
                client.get("http://[$path]/c") { allowSocketUrls = true }.text() shouldBe "localhost /c"
            }
        }

        test("socket files do not share cookies with each other") {
            fun site() = SocketFile(
                ScriptedServer.answering { respond(200, "${it.header("Cookie")}", "Set-Cookie: a=1") },
                tempdir().toPath().resolve("sock"),
            )
            site().use { other ->
                site().serving({ cookieJar = MemoryCookieJar() }) { client ->
                    listOf(path, path, other.path).map { client.get("http://[$it]/").text() } shouldBe
                        listOf("null", "a=1", "null")
                }
            }
        }

        test("the local address and socket options are set before connecting, and keep connections apart") {
            ScriptedServer.answering { respond(200, socket.inetAddress.hostAddress) }.serving { client ->
                client.get(url()).text() shouldBe "127.0.0.1"
                client.derive {
                    localAddress = InetAddress.getByName("127.0.0.7")
                    socketOption(StandardSocketOptions.SO_RCVBUF, 8192)
                }.get(url()).text() shouldBe "127.0.0.7"
                val odd = client.derive { socketOption(StandardSocketOptions.IP_MULTICAST_TTL, 1) }
                shouldFail(Kind.UNREACHABLE, "IP_MULTICAST_TTL") { odd.get(url()) }
            }
        }

        test("connectTo changes where a connection goes, and not whom it is for") {
            ScriptedServer.answering(ServerTls(TestCa.DEFAULT.issue("svc.test"))) {
                respond(200, "$serverName ${it.header("Host")}")
            }
                .serving { parent ->
                    parent.derive {
                        connectTo("SVC.test", 443, "127.0.0.1", port)
                    }.get("https://svc.test/").text() shouldBe
                        "svc.test svc.test"
                }
        }

        test("a connector's stream carries TLS, is reused, timed out and closed") {
            val opened = CopyOnWriteArrayList<Pair<String, BlockingStream>>()
            ScriptedServer.answering(ServerTls()) { if (it.target == "/") respond(200, it.body) }.serving { parent ->
                val client = parent.derive {
                    connector =
                        Connector { to -> BlockingStream(port).also { opened += "$to" to it } }
                }
                val content = JettyRoutes.content(200_000)
                repeat(2) { client.post("https://localhost/") { body(content) }.bytes() shouldBe content }
                shouldFail(Kind.TIMEOUT) { client.get("https://localhost/silent") { readTimeout = 50.milliseconds } }
                opened.single().first shouldBe "localhost:443"
                awaitAllClosed()
                val broken = parent.derive { connector = Connector { error("no route") } }
                shouldFail(Kind.UNREACHABLE, "no route") { broken.get(url()) }
            }
        }

        test("a registered scheme has its default port, and no redirect leads to it") {
            ScriptedServer.answering { respond(302, "", "Location: ipp-test://127.0.0.1/") }.serving { client ->
                repeat(2) { registerScheme("IPP-test", port, isSecure = false) }
                client.get("ipp-test://127.0.0.1/") { followRedirects = false }.status shouldBe 302
                requests.single().header("Host") shouldBe "127.0.0.1"
                shouldFail(Kind.REDIRECT, "scheme") { client.get(url()) }
                shouldThrow<IllegalArgumentException> { registerScheme("https", 443, isSecure = false) }
            }
        }

        test("a tap sees both directions above TLS, in order") {
            val seen = CopyOnWriteArrayList<WireEvent>()
            ScriptedServer(ServerTls()) { readRequest().also { send("HTTP/1.1 200 OK\r\n\r\nhi") } }
                .serving({ taps += Tap(seen::add) }) { client ->
                    val transfer = client.get(url()).transfer
                    seen.map { it.type.name } shouldBe listOf("OPENED", "SENT", "RECEIVED", "ENDED", "CLOSED")
                    seen.joinToString("") { it.bytes.decodeToString() } shouldBe
                        requests.single().head + "HTTP/1.1 200 OK\r\n\r\nhi"
                    seen.map { it.connectionId }.distinct() shouldBe listOf(transfer.connection?.id)
                }
        }
    })
