package dev.berth.internal.tls

import dev.berth.HttpClient
import dev.berth.internal.http.Fault
import dev.berth.internal.keys.CertificatePin
import dev.berth.message.HttpException
import dev.berth.message.Url
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.security.MessageDigest
import java.security.cert.X509Certificate
import java.util.Base64

private fun pinOf(certificate: X509Certificate): String {
    val digest = MessageDigest.getInstance("SHA-256").digest(certificate.publicKey.encoded)
    return "sha256/" + Base64.getEncoder().encodeToString(digest)
}

class CertificatePinSpec :
    FunSpec({
        val ca = TestCa.DEFAULT
        val stranger = TestCa()
        val leafPin = pinOf(ca.localhost.certificate)
        val rootPin = pinOf(ca.certificate)
        val wrongPin = pinOf(stranger.certificate)
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))

        fun HttpClient.pinning(vararg pins: String) = derive { tls { pin("127.0.0.1", *pins) } }

        test("a pin of the leaf or of the root passes, and a failure lists what was seen") {
            withClient { client ->
                client.get(jetty.tlsUrl())
                for (pin in listOf(leafPin, rootPin)) {
                    val pinned = client.pinning(wrongPin, pin)
                    repeat(3) { pinned.get(jetty.tlsUrl()) { freshConnection = true }.status shouldBe 200 }
                }
                val failure = shouldFail(HttpException.Kind.CERTIFICATE, leafPin) {
                    client.pinning(wrongPin).post(jetty.tlsUrl())
                }
                failure.message shouldContain rootPin
                failure.serverMayHaveActed shouldBe false
                client.pinning(wrongPin).get(jetty.tlsUrl(host = "localhost")).status shouldBe 200
            }
        }

        test("a certificate that was only sent along does not count, though it is a trusted root") {
            val presented = listOf(ca.localhost.certificate, stranger.certificate)
            val pins = listOf(CertificatePin("a.test", wrongPin))
            shouldThrow<Fault> {
                requirePinned("a.test", pins, presented) { listOf(ca.certificate, stranger.certificate) }
            }
        }

        test("a resumed session is checked, and without a known chain the leaf alone counts") {
            val context = ca.clientContext()
            HttpClient { tls { sslContext = context } }.use { client ->
                client.get(jetty.tlsUrl())
                shouldFail(HttpException.Kind.CERTIFICATE, "own key alone") {
                    client.pinning(rootPin).get(jetty.tlsUrl())
                }
                client.pinning(leafPin).get(jetty.tlsUrl()).status shouldBe 200
            }
            HttpClient { tls { insecureSkipVerification = true } }.use { client ->
                shouldFail(HttpException.Kind.CERTIFICATE, leafPin) { client.pinning(rootPin).get(jetty.tlsUrl()) }
            }
        }

        test("plain http to a pinned host is refused, by a redirect too") {
            withClient({ tls { pin("127.0.0.1", leafPin) } }) { client ->
                for (url in listOf(jetty.url(), "http://localhost:${jetty.port}/redirect-to/302?${jetty.url()}")) {
                    shouldFail(HttpException.Kind.INVALID_REQUEST, "needs https") { client.get(url) }
                }
            }
        }

        test("a wildcard is exactly one label, and hosts are compared in canonical form") {
            val tls = TlsClient(TlsSettings().apply { pin("*.Bücher.test.", leafPin) })
            val hosts =
                listOf("a.bücher.test", "A.xn--bcher-kva.test.", "bücher.test", "a.b.bücher.test", "abücher.test")
            hosts.map { tls.hasPinsFor(Url("https://$it").origin) } shouldBe listOf(true, true, false, false, false)
        }

        test("a pin or host that could never match is refused") {
            for (host in listOf("**.a.test", "a.*.test", "*", "https://a.test", "a.test:443", "")) {
                withClue(host) { shouldThrow<IllegalArgumentException> { CertificatePin(host, leafPin) } }
            }
            for (pin in listOf(leafPin.drop(7), "sha1/" + leafPin.drop(7), leafPin.dropLast(4), "sha256/!")) {
                withClue(pin) { shouldThrow<IllegalArgumentException> { CertificatePin("a.test", pin) } }
            }
            shouldThrow<IllegalArgumentException> { TlsSettings().pin("a.test") }
        }
    })
