package dev.berth.internal.tls

import dev.berth.HttpClient
import dev.berth.internal.keys.keyFile
import dev.berth.message.HttpException
import dev.berth.testing.ScriptedServer
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.transport.TlsSettings
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.security.cert.X509Certificate
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLSocket
import javax.net.ssl.X509ExtendedKeyManager
import javax.net.ssl.X509KeyManager
import javax.net.ssl.X509TrustManager

/** Takes any certificate, though it lists only the test authority as an issuer. */
private object ListingAnother : X509TrustManager {
    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String) = Unit

    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String) = Unit

    override fun getAcceptedIssuers() = arrayOf(TestCa.DEFAULT.certificate)
}

/** Answers with the name in the client's certificate, which it insists on. */
private fun naming(protocol: String) = ScriptedServer {
    val context = SSLContext.getInstance("TLS", "SunJSSE")
    context.init(arrayOf(TestCa.DEFAULT.localhost.keyManager), arrayOf(ListingAnother), null)
    (context.socketFactory.createSocket(socket, null, true) as SSLSocket).use { secured ->
        secured.enabledProtocols = arrayOf(protocol)
        secured.needClientAuth = true
        secured.inputStream.bufferedReader().lineSequence().first { it.isEmpty() }
        val name = secured.session.peerPrincipal.name
        secured.outputStream.write("HTTP/1.1 200 OK\r\nContent-Length: ${name.length}\r\n\r\n$name".toByteArray())
    }
}

private val ScriptedServer.secureUrl get() = "https://localhost:$port/"

private class ForSocketsOnly(real: X509KeyManager) :
    X509ExtendedKeyManager(),
    X509KeyManager by real

open class ClientCertificateSpec :
    FunSpec({
        for (protocol in listOf("TLSv1.3", "TLSv1.2")) {
            test("under $protocol, the one certificate is sent though the server lists other issuers") {
                for (name in listOf("ec", "rsa")) {
                    val (chain, key) = listOf("$name.pem", "$name.key").map(::keyFile)
                    naming(protocol).serving({ tls { clientCertificate(chain, key) } }) {
                        it.get(secureUrl).text() shouldBe "CN=$name"
                    }
                }
            }

            test("under $protocol, a key manager that was written for sockets is asked") {
                val real = TestCa.DEFAULT.issueClient("me").keyManager
                for (manager in listOf(object : X509KeyManager by real {}, ForSocketsOnly(real), real)) {
                    naming(protocol).serving({ tls { keyManager = manager } }) { client ->
                        client.get(secureUrl).text() shouldBe "CN=me"
                    }
                }
            }

            test("under $protocol, a server that demands a certificate in vain is explained") {
                naming(protocol).serving { client ->
                    val failure = shouldThrow<HttpException> { client.get(secureUrl) }
                    failure.message shouldContain "asked for a client certificate, and none is set"
                    failure.message shouldContain "javax.net.ssl.keyStore"

                    val unlisted = client.derive { tls { keyManager = TestCa().issueClient("me").keyManager } }
                    shouldThrow<HttpException> { unlisted.get(secureUrl) }.message shouldContain "keyManager chose none"
                }
            }
        }

        test("a setting that could not take effect is refused when the client is built") {
            fun complaint(configure: TlsSettings.() -> Unit) =
                shouldThrow<IllegalArgumentException> { HttpClient { tls(configure) } }.message
            complaint { protocols = listOf("TLS1.3", "TLSv1.2") } shouldContain "\"TLS1.3\""
            complaint { protocols = listOf("SSLv2Hello") } shouldContain "protocols"
            complaint { sslContext = SSLContext.getInstance("TLS") } shouldContain "init"
            complaint { sslContext = SSLContext.getInstance("DTLS").apply { init(null, null, null) } } shouldContain
                "protocols"
        }
    })
