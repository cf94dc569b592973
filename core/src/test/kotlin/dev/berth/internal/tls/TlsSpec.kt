package dev.berth.internal.tls

import dev.berth.HttpClient
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.Response
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.delay
import java.net.Socket
import java.security.Security
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine
import javax.net.ssl.X509ExtendedTrustManager
import kotlin.concurrent.thread

private class TrustingAnyone : X509ExtendedTrustManager() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, type: String, engine: SSLEngine) = Unit

    override fun checkServerTrusted(chain: Array<X509Certificate>, type: String) = error("not the host-aware check")

    override fun checkServerTrusted(chain: Array<X509Certificate>, type: String, socket: Socket) = error("no socket")

    override fun checkClientTrusted(chain: Array<X509Certificate>, type: String) = error("not a server")

    override fun checkClientTrusted(chain: Array<X509Certificate>, type: String, socket: Socket) = error("not a server")

    override fun checkClientTrusted(chain: Array<X509Certificate>, type: String, engine: SSLEngine) =
        error("not a server")

    override fun getAcceptedIssuers() = emptyArray<X509Certificate>()
}

open class TlsSpec :
    FunSpec({
        val ca = TestCa.DEFAULT
        val versions = listOf("TLSv1.2", "TLSv1.3")

        suspend fun fetch(url: String, configure: TlsSettings.() -> Unit): Response = HttpClient {
            dns = Dns { listOf(IPV4_LOOPBACK) }
            tls(configure)
        }.use { it.get(url) }

        for (version in versions) {
            val tls = ServerTls(protocols = listOf(version))

            test("$version sends SNI, tells its details, and resumes sessions") {
                ScriptedServer.answering(tls) {
                    respond(200, "$serverName ${handshake().creationTime}")
                }.serving { client ->
                    val first = client.get(url(host = "localhost"))
                    first.text() shouldStartWith "localhost "
                    first.transfer.connection?.tls?.protocol shouldBe version
                    first.transfer.connection?.tls?.serverCertificates?.first() shouldBe ca.localhost.certificate
                    delay(5)
                    client.get(url(host = "localhost")) { freshConnection = true }.text() shouldBe first.text()
                }
            }

            // BoringSSL takes no data in the middle of a renegotiation.
            test("$version survives a key update or renegotiation in the middle of a body").config(
                enabledIf = { version == "TLSv1.3" || Security.getProvider("Conscrypt") == null },
            ) {
                ScriptedServer.answering(tls) {
                    send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\na")
                    rekey()
                    send("b")
                }.serving { client -> repeat(3) { client.get(url()).text() shouldBe "ab" } }
            }

            test("$version takes close_notify in the middle of a body for a cut") {
                ScriptedServer.answering(tls) {
                    send("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nx")
                    sendCloseNotify()
                    stall()
                }.serving { shouldFail(Kind.CONNECTION_LOST, "1 of 9") { it.get(url()) } }
            }

            test("$version tells the server why it ends a session") {
                val heard = CompletableDeferred<Throwable?>()
                ScriptedServer.answering(tls) {
                    socket.getOutputStream().write(byteArrayOf(0x17, 3, 3, 0, 64) + ByteArray(64))
                    heard.complete(runCatching { input.read() }.exceptionOrNull())
                }.serving { client ->
                    shouldFail(Kind.TLS) { client.get(url()) }
                    heard.await()?.message shouldContain "bad_record_mac"
                }
            }

            test("$version presents a client certificate") {
                val me = ca.issueClient("me")
                ScriptedServer.answering(ServerTls(protocols = listOf(version), clientCa = ca)) {
                    respond(200, handshake().peerPrincipal.name)
                }.serving { client ->
                    shouldThrow<HttpException> { client.get(url()) }
                    client.derive {
                        tls { clientCertificate(me.certificateFile, me.keyFile) }
                    }.get(url()).text() shouldBe
                        "CN=me"
                    client.derive { tls { keyManager = me.keyManager } }.get(url()).text() shouldBe "CN=me"
                }
            }
        }

        test("a server may renegotiate between a request and its answer") {
            ScriptedServer.answering(ServerTls(protocols = listOf("TLSv1.2"))) {
                renegotiate()
                respond(200, it.text)
            }.serving { client -> repeat(2) { client.post(url()) { body("late") }.text() shouldBe "late" } }
        }

        test("close_notify in answer to the hello ends the handshake") {
            ScriptedServer {
                send(byteArrayOf(0x15, 3, 3, 0, 2, 1, 0))
                stall()
            }.serving { shouldFail(Kind.TLS) { it.get("https://127.0.0.1:$port/") }.phase shouldBe Phase.TLS }
        }

        test("full-size records may come a byte at a time") {
            JettyServer().use { jetty ->
                ScriptedServer {
                    Socket(IPV4_LOOPBACK, jetty.tlsPort).use { upstream ->
                        thread(isDaemon = true) {
                            upstream.use { runCatching { input.transferTo(it.getOutputStream()) } }
                        }
                        val fromServer = upstream.getInputStream().buffered()
                        generateSequence { fromServer.read().takeIf { it >= 0 } }.forEach(output::write)
                    }
                }.serving { it.get("https://127.0.0.1:$port/bytes/40000").bytes() shouldBe JettyRoutes.content(40_000) }
            }
        }

        test("a missing close_notify matters only to a body that the close delimits") {
            fun cutting(rest: String) = ScriptedServer.answering(ServerTls()) {
                send("HTTP/1.1 200 OK\r\n$rest")
                closeWithoutNotify()
            }
            for (whole in listOf(
                "Content-Length: 1\r\n\r\nx",
                "Transfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n",
            )) {
                cutting(whole).serving { it.get(url()).text() shouldBe "x" }
            }
            cutting("Content-Length: 2\r\n\r\nx").serving { shouldFail(Kind.CONNECTION_LOST) { it.get(url()) } }
            cutting("\r\nx").serving { client ->
                shouldFail(Kind.CONNECTION_LOST, "allowMissingCloseNotify") { client.get(url()) }
                client.get(url()) { allowMissingCloseNotify = true }.text() shouldBe "x"
            }
        }

        test("the host name is checked on every path, before any request byte") {
            val paths = listOf<TlsSettings.() -> Unit>(
                { trust(ca.certificateFile) },
                { sslContext = ca.clientContext() },
                { trustManager = ca.trustManager },
                { trustManager = TrustingAnyone() },
            )
            ScriptedServer.answering(ServerTls(ca.issue("other.test", "*.svc.test", "127.0.0.9"))) {
                respond()
            }.use { server ->
                for (path in paths) {
                    for (host in listOf("svc.test", "a.b.svc.test", "127.0.0.1")) {
                        shouldFail(Kind.CERTIFICATE, host) { fetch(server.url(host = host), path) }
                    }
                }
                server.requests.shouldBeEmpty()
                for (path in paths) fetch(server.url(host = "a.svc.test"), path).status shouldBe 200
            }
        }

        test("strange and expired certificates are refused, unless verification is skipped by name") {
            for (identity in listOf(TestCa().localhost, ca.issueExpired("127.0.0.1"))) {
                ScriptedServer.answering(ServerTls(identity)) { respond() }.use { server ->
                    shouldFail(Kind.CERTIFICATE) { fetch(server.url()) { trust(ca.certificateFile) } }
                    shouldFail(Kind.CERTIFICATE) { fetch(server.url()) { } }
                    fetch(server.url(host = "any.test")) { insecureSkipVerification = true }.status shouldBe 200
                }
            }
        }

        test("serverName replaces the URL's host in SNI and in the check") {
            ScriptedServer.answering(ServerTls(ca.issue("real.test"))) { respond(200, "$serverName") }.use { server ->
                fetch(server.url()) {
                    trust(ca.certificateFile)
                    alsoTrustPlatformRoots = true
                    serverName = "Real.test"
                }.text() shouldBe "real.test"
            }
        }

        test("settings that contradict each other are refused") {
            shouldThrow<IllegalArgumentException> {
                HttpClient().use { client ->
                    client.derive {
                        tls { sslContext = ca.clientContext() }
                        tls { insecureSkipVerification = true }
                    }
                }
            }.message shouldContain "only one of"
        }
    })
