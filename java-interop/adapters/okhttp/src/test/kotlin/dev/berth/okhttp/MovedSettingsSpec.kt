package dev.berth.okhttp

import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import okhttp3.Dns
import okhttp3.OkHttpClient
import okhttp3.Protocol
import java.io.IOException
import java.lang.reflect.InvocationTargetException
import java.net.Authenticator
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.PasswordAuthentication
import java.net.Proxy
import java.net.ServerSocket
import java.nio.channels.SocketChannel
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.TimeUnit.SECONDS
import kotlin.time.Duration.Companion.seconds
import kotlin.time.measureTime

class MovedSettingsSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        afterTest { closeEngines() }

        onMoved("evictAll closes the connections each time, and the pool is then empty") { build ->
            val client = build {}
            ScriptedServer.answering { respond() }.use { server ->
                repeat(2) { client.text(server.url()) }
                repeat(2) {
                    client.connectionPool.evictAll()
                    server.awaitAllClosed()
                    client.connectionPool.connectionCount() shouldBe 0
                    client.text(server.url())
                }
                server.accepted shouldBe 3
            }
            val port = client.execute(jetty.tlsUrl()).use { it.body.string().run { it.header("Client-Port") } }
            client.connectionPool.evictAll()
            client.execute(jetty.tlsUrl()).use { it.header("Client-Port") shouldNotBe port }
        }

        test("the existing client goes on working on a pool that it shares with the moved one") {
            val existing = okHttp()
            ScriptedServer.answering { respond(200, "in") }.use { server ->
                val clients = listOf(BerthOkHttp.from(existing), existing)
                for (client in clients + clients) client.text(server.url()) shouldBe "in"
                server.accepted shouldBe 2
                existing.connectionPool.evictAll()
                server.awaitAllClosed()
            }
        }

        test("pingInterval fails a call whose HTTP/2 server has gone silent, also when it is set later") {
            val existing = okHttp { protocols(listOf(Protocol.H2_PRIOR_KNOWLEDGE)) }
            fun OkHttpClient.pinging() = newBuilder().pingInterval(200, MILLISECONDS).build()
            ScriptedServer { sendHex("000000040000000000").also { awaitEof() } }.use { server ->
                for (client in listOf(BerthOkHttp.from(existing.pinging()), BerthOkHttp.from(existing).pinging())) {
                    shouldThrow<IOException> { client.text(server.url()) }.message shouldContain "pingInterval"
                }
            }
        }

        onMoved("a SOCKS proxy gets the login of the platform's authenticator") { build ->
            ScriptedServer {
                fun counted() = input.readNBytes(input.read()).decodeToString()
                input.read().also { counted() }
                sendHex("0502")
                val login = input.read().run { counted() + ":" + counted() }
                sendHex("0100")
                val host = input.readNBytes(4).run { counted() }
                input.readNBytes(2)
                sendHex("05000001000000000000")
                serve { respond(200, "$login@$host") }
            }.use { proxy ->
                val client = build { proxy(Proxy(Proxy.Type.SOCKS, InetSocketAddress(IPV4_LOOPBACK, proxy.port))) }
                Authenticator.setDefault(SocksLogin(proxy.port))
                try {
                    client.text("http://other.test/") shouldBe "ann:p@ss@other.test"
                } finally {
                    Authenticator.setDefault(null)
                }
            }
        }

        test("without fastFallback an address waits for the one before").config(enabled = OKHTTP_MAJOR >= 5) {
            val silent = InetAddress.getByName("127.0.0.2")
            ScriptedServer.answering { respond(200, "in") }.use { server ->
                ServerSocket(server.port, 1, silent).use { full ->
                    val backlog = List(4) { SocketChannel.open().apply { configureBlocking(false) } }
                    backlog.forEach { it.connect(full.localSocketAddress) }
                    val existing = okHttp { dns(FixedDns(silent, IPV4_LOOPBACK)).connectTimeout(4, SECONDS) }
                    val client = BerthOkHttp.from(existing).newBuilder().fastFallback(false).build()
                    val taken = measureTime { client.text(server.url(host = "two.test")) shouldBe "in" }
                    backlog.forEach { it.close() }
                    taken shouldBeGreaterThan 1.5.seconds
                }
            }
        }

        test("on Android, Encrypted Client Hello is refused").config(enabled = OKHTTP_MAJOR >= 5) {
            val existing = okHttp { dns(RecordsDns()) }
            val later = BerthOkHttp.from(okHttp()).newBuilder().dns(RecordsDns()).build()
            BerthOkHttp.from(existing).text(jetty.url()) shouldBe "hello"
            val real = System.setProperty("java.vm.name", "Dalvik")
            try {
                shouldThrow<IllegalArgumentException> { BerthOkHttp.from(existing) }.message shouldContain "Hello"
                shouldThrow<IOException> { later.text(jetty.url()) }.message shouldContain "Encrypted Client Hello"
                Platforms.requireNoEncryptedHello(FixedDns(IPV4_LOOPBACK))
            } finally {
                System.setProperty("java.vm.name", real)
            }
        }

        test("without CompletableFuture, from says which Android it needs") {
            val moving = WithoutFutures().loadClass(BerthOkHttp::class.java.name)
            val from = moving.getMethod("from", OkHttpClient::class.java)
            shouldThrow<InvocationTargetException> { from.invoke(null, okHttp()) }.cause?.message shouldContain "API 24"
        }
    })

private class SocksLogin(private val port: Int) : Authenticator() {
    override fun getPasswordAuthentication() = PasswordAuthentication("ann", "p@ss".toCharArray())
        .takeIf { requestingProtocol == "SOCKS5" && requestingPort == port }
}

private open class FixedDns(private vararg val addresses: InetAddress) : Dns {
    override fun lookup(hostname: String) = addresses.toList()
}

private class RecordsDns : FixedDns(IPV4_LOOPBACK) {
    override fun newCall(request: Dns.Request): Dns.Call = object : Dns.Call by Dns.SYSTEM.newCall(request) {}
}

/** Loads the adapter and berth-java anew, as on Android 6. */
private class WithoutFutures : ClassLoader(BerthOkHttp::class.java.classLoader) {
    override fun loadClass(name: String, resolve: Boolean): Class<*> {
        if (name.startsWith("java.util.concurrent.Complet")) throw ClassNotFoundException(name)
        val isOwn = name.startsWith("dev.berth.okhttp.") || name.startsWith("dev.berth.futures.")
        return if (isOwn) findLoadedClass(name) ?: findClass(name) else super.loadClass(name, resolve)
    }

    override fun findClass(name: String): Class<*> {
        val bytes = checkNotNull(parent.getResource(name.replace('.', '/') + ".class")).readBytes()
        return defineClass(name, bytes, 0, bytes.size)
    }
}
