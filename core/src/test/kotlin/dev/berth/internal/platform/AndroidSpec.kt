package dev.berth.internal.platform

import android.security.NetworkSecurityPolicy.FORBIDDEN_HOST
import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.internal.tls.EitherTrust
import dev.berth.internal.tls.ExtendedTrust
import dev.berth.internal.tls.ServerTrust
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import dev.berth.websocket.webSocket
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.security.Security
import java.security.cert.CertificateException
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine

/** As Android's with rules for a domain: it trusts by host, and refuses to judge without one. */
private class TrustingOneHost(private val host: String) : ServerTrust() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) {
        if (checkNotNull(engine).handshakeSession.peerHost != host) throw CertificateException("not pinned")
    }

    override fun getAcceptedIssuers() = emptyArray<X509Certificate>()
}

open class AndroidSpec :
    FunSpec({
        val onLoopback: PoolSettings.() -> Unit = { dns = Dns { listOf(IPV4_LOOPBACK) } }

        test("a host that the policy forbids gets no cleartext, by any kind of call or through a proxy") {
            ScriptedServer.answering { respond() }.serving(onLoopback) { client ->
                val forbidden = url(host = FORBIDDEN_HOST)
                val calls = listOf<suspend () -> Any>(
                    { client.post(forbidden) },
                    { client.get(url(host = "$FORBIDDEN_HOST.")) },
                    { client.connect(Request(forbidden)) },
                    { client.webSocket(forbidden.replace("http", "ws")) { } },
                    { client.get(forbidden) { proxy = ProxyServer("http://127.0.0.1:$port") } },
                )
                for (call in calls) {
                    shouldFail(Kind.INVALID_REQUEST, "network security") { call() }.serverMayHaveActed shouldBe false
                }
                accepted shouldBe 0
            }
        }

        test("each hop is judged, and TLS to the same host is allowed") {
            JettyServer(ServerTls(TestCa.DEFAULT.issue(FORBIDDEN_HOST))).serving(onLoopback) { client ->
                shouldFail(Kind.INVALID_REQUEST, FORBIDDEN_HOST) {
                    client.get(url("/redirect-to/302?http://$FORBIDDEN_HOST:$port/"))
                }
                client.get(url("/redirect-to/302?${tlsUrl(host = FORBIDDEN_HOST)}")).text() shouldBe "hello"
            }
        }

        // The JDK sends such a name, and the JDK under the test server refuses it.
        test("a host with an underscore is reached over TLS, and its name is checked").config(
            enabledIf = { Security.getProvider("Conscrypt") != null },
        ) {
            val identity = TestCa.DEFAULT.issue("my_svc", "my_svc.test")
            ScriptedServer.answering(ServerTls(identity)) { respond() }.serving(onLoopback) { client ->
                for (host in listOf("my_svc", "my_svc.test")) client.get(url(host = host)).status shouldBe 200
                shouldFail(Kind.CERTIFICATE, "their_svc") { client.get(url(host = "their_svc")) }
            }
        }

        test("a host-aware trust manager is told the host, also when it stands behind roots of the user's") {
            val platform = ExtendedTrust(TrustingOneHost("pinned.test"))
            JettyServer(ServerTls(TestCa.DEFAULT.issue("pinned.test", "other.test"))).use { server ->
                for (trust in listOf(platform, EitherTrust(TestCa().trustManager, platform))) {
                    HttpClient { apply(onLoopback).tls { trustManager = trust } }.use { client ->
                        client.get(server.tlsUrl(host = "pinned.test")).text() shouldBe "hello"
                        shouldFail(Kind.CERTIFICATE, "not pinned") { client.get(server.tlsUrl(host = "other.test")) }
                    }
                }
            }
        }
    })
