package dev.berth.internal.tls

import dev.berth.PoolSettings
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Url
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import java.net.Socket
import javax.net.ssl.HostnameVerifier
import javax.net.ssl.SSLContext
import kotlin.concurrent.thread
import kotlin.random.Random
import kotlin.time.Duration.Companion.milliseconds

class TlsChoicesSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))

        fun throughFactory(context: SSLContext = TestCa.DEFAULT.clientContext()): PoolSettings.() -> Unit = {
            tls = TlsClient(TlsSettings().apply { socketFactory = context.socketFactory })
        }

        for ((way, configure) in mapOf("an engine" to { _: PoolSettings -> }, "a socket factory" to throughFactory())) {
            test("with $way, a verifier decides on the name, also in a resumed session, but not on trust") {
                val answers = ArrayDeque(listOf(true, false))
                val asked = ArrayList<String>()
                val verifier = HostnameVerifier { host, _ -> answers.removeFirst().also { asked += host } }
                val misnamed = ServerTls(TestCa.DEFAULT.issue("other.test"))
                ScriptedServer.answering(misnamed) { respond() }.serving(configure) {
                    shouldFail(Kind.CERTIFICATE) { it.get(url()) }
                    val client = it.derive {
                        freshConnection = true
                        tls { hostnameVerifier = verifier }
                    }
                    client.get(url()).status shouldBe 200
                    shouldFail(Kind.CERTIFICATE, "hostnameVerifier") { client.get(url()) }
                    shouldFail(Kind.CERTIFICATE, "hostnameVerifier") { client.get(url()) }.cause shouldNotBe null
                    asked shouldBe listOf("127.0.0.1", "127.0.0.1")
                    requests.size shouldBe 1
                    ScriptedServer.answering(ServerTls(TestCa().localhost)) { respond() }.use { stranger ->
                        shouldFail(Kind.CERTIFICATE, "tls.trust") { client.get(stranger.url()) }
                    }
                }
            }

            test("with $way, only the given cipher suites are offered") {
                withClient(configure) { client ->
                    for (suite in listOf("TLS_CHACHA20_POLY1305_SHA256", "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256")) {
                        val narrow = client.derive { tls { cipherSuites = listOf("TLS_OF_THE_FUTURE", suite) } }
                        narrow.get(jetty.tlsUrl()).transfer.connection?.tls?.cipherSuite shouldBe suite
                    }
                    shouldThrow<IllegalArgumentException> { client.derive { tls { cipherSuites = listOf("no") } } }
                }
            }
        }

        for (version in listOf(HttpVersion.HTTP_1_1, HttpVersion.HTTP_2)) {
            test("a socket factory carries large bodies both ways over $version, and its connections are reused") {
                val bytes = Random(1).nextBytes(3 shl 20)
                withClient(throughFactory()) { plain ->
                    val client = plain.derive { maxVersion = version }
                    List(4) { async { client.post(jetty.tlsUrl("/echo")) { body(bytes) } } }.awaitAll().forEach {
                        it.version shouldBe version
                        it.bytes().contentEquals(bytes) shouldBe true
                    }
                    client.post(jetty.tlsUrl("/echo")).transfer.isConnectionReused shouldBe true
                }
            }
        }

        test("a socket factory shows its client certificate") {
            val context = TestCa.DEFAULT.issueClient("ann").sslContext(TestCa.DEFAULT)
            val asking = ServerTls(clientCa = TestCa.DEFAULT)
            ScriptedServer.answering(asking) { respond() }.serving(throughFactory(context)) {
                it.get(url()).transfer.connection?.tls?.clientCertificates?.first().toString() shouldContain "ann"
            }
        }

        test("through a socket factory, a dripping body arrives, and a missing close_notify is noticed") {
            for (protocol in listOf("TLSv1.3", "TLSv1.2")) {
                ScriptedServer.answering(ServerTls(protocols = listOf(protocol))) {
                    drip("HTTP/1.1 200 OK\r\n\r\nwhole")
                    if (it.target == "/cut") closeWithoutNotify() else close()
                }.serving(throughFactory()) { client ->
                    client.get(url()).text() shouldBe "whole"
                    shouldFail(Kind.CONNECTION_LOST, "close_notify") { client.get(url("/cut")) }
                }
            }
        }

        test("through a socket factory, records may come a few bytes at a time") {
            ScriptedServer {
                Socket(IPV4_LOOPBACK, Url(jetty.tlsUrl()).port).use { upstream ->
                    thread(isDaemon = true) {
                        runCatching { input.copyTo(upstream.getOutputStream()) }
                        runCatching { upstream.shutdownOutput() }
                    }
                    upstream.getInputStream().copyTo(output, bufferSize = 3)
                }
            }.serving(throughFactory()) { it.get("https://$host:$port/bytes/40000").bytes().size shouldBe 40_000 }
        }

        test("a timeout ends a socket factory's handshake, and frees its thread") {
            ScriptedServer { awaitEof() }.serving(throughFactory()) { client ->
                shouldFail(Kind.TIMEOUT) { client.get("https://$host:$port") { connectTimeout = 200.milliseconds } }
            }
        }
    })
