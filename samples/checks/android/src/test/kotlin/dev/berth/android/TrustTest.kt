package dev.berth.android

import dev.berth.HttpClient
import dev.berth.android.jvm.RemoteServer
import dev.berth.message.HttpException.Kind
import dev.berth.message.Response
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.TestCa
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import dev.berth.transport.TlsSettings
import io.kotest.matchers.shouldBe
import org.junit.Rule
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config
import org.robolectric.annotation.ConscryptMode
import java.security.MessageDigest
import java.security.cert.CertificateFactory
import java.util.Base64

@RunWith(OnAndroid::class)
@Config(sdk = [26, 35])
@ConscryptMode(ConscryptMode.Mode.ON)
class TrustTest {
    @get:Rule
    val config = SecurityConfig(
        """
        <network-security-config>
            <base-config><trust-anchors/></base-config>
            <domain-config>
                <domain>trusted.berth.test</domain>
                <trust-anchors><certificates src="@raw/root"/></trust-anchors>
                <domain-config>
                    <domain>pinned.berth.test</domain>
                    <pin-set><pin digest="SHA-256">${pinOf(RemoteServer.rootPem)}</pin></pin-set>
                </domain-config>
                <domain-config>
                    <domain>mispinned.berth.test</domain>
                    <pin-set><pin digest="SHA-256">${pinOf(strangerPem)}</pin></pin-set>
                </domain-config>
            </domain-config>
        </network-security-config>
        """,
    )

    @Test
    fun `the anchors and pins of a domain apply`() = offMainThread { shouldFollowTheConfig { } }

    @Test
    fun `they apply behind roots of the user's`() = offMainThread {
        shouldFollowTheConfig {
            trustPem(strangerPem)
            alsoTrustPlatformRoots = true
        }
    }

    @Test
    fun `roots of the user's alone replace them`() = offMainThread {
        get("mispinned") { trustPem(RemoteServer.rootPem) }.text() shouldBe "hello"
        shouldFail(Kind.CERTIFICATE) { get("trusted") { trustPem(strangerPem) } }
    }

    private suspend fun shouldFollowTheConfig(trust: TlsSettings.() -> Unit) {
        get("trusted", trust).text() shouldBe "hello"
        get("pinned", trust).text() shouldBe "hello"
        shouldFail(Kind.CERTIFICATE, "Pin verification failed") { get("mispinned", trust) }
        shouldFail(Kind.CERTIFICATE, "Trust anchor") { get("other", trust) }
    }

    private suspend fun get(name: String, trust: TlsSettings.() -> Unit = {}): Response = HttpClient {
        dns = Dns { listOf(IPV4_LOOPBACK) }
        tls(trust)
    }.use { client -> client.get(RemoteServer.tlsUrl(host = "$name.berth.test")) }
}

private val strangerPem = TestCa().certificatePem

private fun pinOf(pem: String): String {
    val key = CertificateFactory.getInstance("X.509").generateCertificate(pem.byteInputStream()).publicKey
    return Base64.getEncoder().encodeToString(MessageDigest.getInstance("SHA-256").digest(key.encoded))
}
