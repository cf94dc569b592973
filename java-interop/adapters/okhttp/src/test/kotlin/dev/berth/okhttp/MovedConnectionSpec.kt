package dev.berth.okhttp

import dev.berth.HttpClient
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import okhttp3.CertificatePinner
import okhttp3.CipherSuite
import okhttp3.ConnectionPool
import okhttp3.ConnectionSpec
import okhttp3.OkHttpClient
import okhttp3.Protocol
import okhttp3.RequestBody.Companion.toRequestBody
import okhttp3.TlsVersion
import okhttp3.WebSocketListener
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.ProxySelector
import java.net.Socket
import java.net.SocketAddress
import java.net.URI
import java.net.UnknownHostException
import java.net.UnknownServiceException
import java.util.concurrent.TimeUnit.SECONDS
import javax.net.SocketFactory
import javax.net.ssl.SSLException
import javax.net.ssl.SSLHandshakeException
import javax.net.ssl.SSLPeerUnverifiedException

class MovedConnectionSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        afterTest { closeEngines() }

        fun pin(pin: String) = CertificatePinner.Builder().add("localhost", pin).build()

        fun proxyAt(port: Int) = Proxy(Proxy.Type.HTTP, InetSocketAddress(IPV4_LOOPBACK, port))

        fun spec(version: TlsVersion) = ConnectionSpec.Builder(ConnectionSpec.MODERN_TLS).tlsVersions(version)

        onMoved("a stricter client never gets the connection of a laxer one") { build ->
            val url = jetty.tlsUrl("/", "localhost")
            val lax = build {}.apply { text(url) shouldBe "hello" }
            fun text(change: OkHttpClient.Builder.() -> Unit) = lax.newBuilder().apply(change).build().text(url)
            val other = TestCa()
            shouldThrow<SSLHandshakeException> {
                text { sslSocketFactory(other.clientContext().socketFactory, other.trustManager) }
            }
            shouldThrow<SSLPeerUnverifiedException> { text { hostnameVerifier { _, _ -> false } } }
            shouldThrow<SSLPeerUnverifiedException> {
                text { certificatePinner(pin(CertificatePinner.pin(other.certificate))) }
            }.message shouldContain "Certificate pinning failure"
            text { certificatePinner(pin(CertificatePinner.pin(TestCa.DEFAULT.certificate))) } shouldBe "hello"
        }

        onMoved("the host name is checked unless the verifier lets it pass") { build ->
            val url = jetty.tlsUrl("/", "other.test")
            ScriptedServer(ServerTls()) { serve { respond(200, "in") } }.use { server ->
                build { hostnameVerifier { host, _ -> host == "other.test" } }
                    .text(server.url("/", "other.test")) shouldBe "in"
            }
            shouldThrow<SSLPeerUnverifiedException> { build {}.text(url) }
        }

        onMoved("the factory's client certificate is shown") { build ->
            ScriptedServer(ServerTls(clientCa = TestCa.DEFAULT)) { serve { respond(200, "in") } }.use { server ->
                val factory = TestCa.DEFAULT.issueClient("app").sslContext().socketFactory
                build { sslSocketFactory(factory, TestCa.DEFAULT.trustManager) }.text(server.url()) shouldBe "in"
                shouldThrow<IOException> { build {}.text(server.url()) }
            }
        }

        onMoved("connection specs bound versions, suites and cleartext") { build ->
            ScriptedServer(ServerTls(protocols = listOf("TLSv1.2"))) { serve { respond() } }.use { server ->
                val suite = CipherSuite.TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256
                val newest = spec(TlsVersion.TLS_1_3).build()
                val older = spec(TlsVersion.TLS_1_2).cipherSuites(suite).build()
                shouldThrow<SSLException> { build { connectionSpecs(listOf(newest)) }.text(server.url()) }
                val client = build { connectionSpecs(listOf(older)) }
                client.execute(server.url()).use { it.handshake?.cipherSuite shouldBe suite }
                shouldThrow<UnknownServiceException> { client.text(jetty.url()) }
            }
            val cleartextOnly = build { connectionSpecs(listOf(ConnectionSpec.CLEARTEXT)) }
            shouldThrowAny { cleartextOnly.text(jetty.tlsUrl()) }
        }

        onMoved("the protocols are those that were asked for") { build ->
            val urls = mapOf(Protocol.HTTP_1_1 to jetty.tlsUrl(), Protocol.H2_PRIOR_KNOWLEDGE to jetty.url())
            for ((protocol, url) in urls) {
                build { protocols(listOf(protocol)) }.execute(url).use { it.protocol shouldBe protocol }
            }
        }

        onMoved("the selector's proxies are tried in turn, and the authenticator answers theirs") { build ->
            ScriptedServer {
                serve { request ->
                    when {
                        request.header("Proxy-Authorization") != "key" -> respond(407, "", "Proxy-Authenticate: Key")
                        request.method == "CONNECT" -> send("HTTP/1.1 200 OK\r\n\r\n").also { relayTo(jetty.tlsPort) }
                        else -> respond(200, request.target)
                    }
                }
            }.use { proxy ->
                val dead = ScriptedServer { }.use { proxyAt(it.port) }
                val failed = mutableSetOf<SocketAddress>()
                val selector = object : ProxySelector() {
                    override fun select(uri: URI) = listOf(dead, proxyAt(proxy.port))

                    override fun connectFailed(uri: URI, address: SocketAddress, failure: IOException) {
                        failed += address
                    }
                }
                val client = build {
                    proxy(null).proxySelector(selector).proxyAuthenticator { _, response ->
                        response.request.newBuilder().header("Proxy-Authorization", "key").build()
                            .takeIf { response.challenges().single().scheme == "Key" }
                    }
                }
                client.text(jetty.url("/a")) shouldBe jetty.url("/a")
                client.execute(jetty.tlsUrl("/echo")).use {
                    listOf(it.code, it.header("Echo-Header-Proxy-Authorization")) shouldBe listOf(200, null)
                }
                // OkHttp 4 itself does not tell the selector.
                if (OKHTTP_MAJOR >= 5) failed shouldBe setOf(dead.address())
            }
        }

        onMoved("the socket factory makes the sockets") { build ->
            val made = mutableListOf<Socket>()
            val factory = object : SocketFactory() {
                override fun createSocket() = Socket().also(made::add)

                override fun createSocket(host: String, port: Int) = error("unused")

                override fun createSocket(host: InetAddress, port: Int) = error("unused")

                override fun createSocket(host: String, port: Int, from: InetAddress, fromPort: Int) = error("unused")

                override fun createSocket(to: InetAddress, port: Int, from: InetAddress, fromPort: Int) = error("no")
            }
            val client = build { socketFactory(factory) }
            client.execute(jetty.tlsUrl()).use { it.header("Client-Port") shouldBe "${made.single().localPort}" }
            shouldThrow<UnknownHostException> { client.text("http://nowhere.test/") }
        }

        onMoved("a pool that keeps nothing has each call connect anew") { build ->
            val client = build { connectionPool(ConnectionPool(0, 1, SECONDS)) }
            ScriptedServer.answering { respond() }.use { server ->
                client.text(server.url())
                server.awaitAllClosed()
            }
        }

        test("calls use the shared client and none of OkHttp's connections, also when moved twice") {
            HttpClient { header("Shared", "yes") }.use { berth ->
                val existing = okHttp()
                val once = BerthOkHttp.from(existing, berth)
                for (client in listOf(once, BerthOkHttp.from(once), BerthOkHttp.from(once, berth))) {
                    client.interceptors.size shouldBe 1
                    client.execute(jetty.tlsUrl("/echo")).use { it.header("Echo-Header-Shared") shouldBe "yes" }
                }
                BerthOkHttp.from(existing).text(jetty.url()) shouldBe "hello"
                // The stand-in, where OkHttp itself would have two.
                existing.connectionPool.connectionCount() shouldBe 1
            }
        }

        test("connection specs are tried in turn") {
            ScriptedServer(ServerTls(protocols = listOf("TLSv1.2"))) { serve { respond(200, "in") } }.use { server ->
                val specs = listOf(spec(TlsVersion.TLS_1_3).build(), spec(TlsVersion.TLS_1_2).build())
                BerthOkHttp.from(okHttp { connectionSpecs(specs) }).text(server.url()) shouldBe "in"
            }
        }

        test("a WebSocket goes over Berth on OkHttp 5, and stays where it was on 4") {
            ScriptedServer { readRequest().also { awaitEof() } }.use { server ->
                HttpClient { header("Shared", "yes") }.use { berth ->
                    val client = BerthOkHttp.from(okHttp(), berth).newBuilder().pingInterval(1, SECONDS).build()
                    val socket = client.newWebSocket(request(server.url()), object : WebSocketListener() {})
                    server.awaitRequests(1).single().header("Shared") shouldBe "yes".takeIf { OKHTTP_MAJOR >= 5 }
                    socket.cancel()
                    server.awaitAllClosed()
                    client.dispatcher.executorService.shutdown()
                }
            }
        }

        test("a POST is not sent again after a lost connection, a 408 or a 503") {
            ScriptedServer.answering {
                if (it.target == "/lost") reset() else respond(it.target.drop(1).toInt(), "", "Retry-After: 0")
            }.use { server ->
                val client = BerthOkHttp.from(okHttp())
                for (path in listOf("/408", "/503")) client.text(server.url(path)) { post("x".toRequestBody()) }
                shouldThrow<IOException> { client.text(server.url("/lost")) { post("x".toRequestBody()) } }
                client.text(server.url("/503"))
                server.requests.map { it.method + it.target } shouldBe
                    listOf("POST/408", "POST/503", "POST/lost", "GET/503", "GET/503")
            }
        }

        test("what cannot be carried over is named") {
            shouldThrow<IllegalArgumentException> { BerthOkHttp.from(object : OkHttpClient() {}) }
                .message shouldContain "overrides"
            HttpClient { tls { trustManager = TestCa.DEFAULT.trustManager } }.use { trusting ->
                shouldThrow<IllegalArgumentException> { BerthOkHttp.from(okHttp(), trusting) }
                    .message shouldContain "trustManager"
            }
        }

        test("an interceptor's own pinner holds for its call").config(enabled = OKHTTP_MAJOR >= 5) {
            val wrong = pin(CertificatePinner.pin(TestCa().certificate))
            val client = okHttp { addInterceptor { it.withCertificatePinner(wrong).proceed(it.request()) } }
            for (each in listOf(client, BerthOkHttp.from(client))) {
                shouldThrow<SSLPeerUnverifiedException> { each.text(jetty.tlsUrl("/", "localhost")) }
            }
        }
    })
