package dev.berth.internal.tls

import dev.berth.internal.platform.InstanceIds
import dev.berth.transport.TlsSettings
import java.security.MessageDigest
import java.security.cert.X509Certificate
import java.util.Base64
import javax.net.ssl.X509TrustManager

/** TLS settings as text that is the same, in any process, only if the settings have the same effect. */
internal class TlsFingerprint(settings: TlsSettings, trustManager: X509TrustManager?) {
    /** All that decides which servers are accepted, but for the pins. */
    val trust: String = with(settings) {
        val own = InstanceIds.of(readyMade ?: this.trustManager)
        val roots = own ?: digestOf(trustManager?.acceptedIssuers?.asList().orEmpty())
        val optional = listOfNotNull(InstanceIds.of(hostnameVerifier), cipherSuites)
        (listOf(roots, insecureSkipVerification, serverName, protocols) + optional).toString()
    }

    /** The certificate that servers may be shown, or null if there is none. */
    val identity: String? =
        settings.identity?.let { digestOf(it.chain) } ?: InstanceIds.of(settings.keyManager ?: settings.readyMade)

    private fun digestOf(certificates: List<X509Certificate>): String {
        val digests = certificates.map { MessageDigest.getInstance("SHA-256").digest(it.encoded) }
        val all = digests.map(Base64.getEncoder()::encodeToString).sorted().joinToString("")
        return Base64.getEncoder().encodeToString(MessageDigest.getInstance("SHA-256").digest(all.toByteArray()))
    }
}
