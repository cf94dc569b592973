package dev.berth.internal.tls

import dev.berth.internal.http.certificateFault
import dev.berth.internal.http.excerpt
import dev.berth.internal.url.formatAuthority
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import dev.berth.message.Url
import java.security.MessageDigest
import java.security.cert.CertPathBuilder
import java.security.cert.CertPathBuilderException
import java.security.cert.CertStore
import java.security.cert.CollectionCertStoreParameters
import java.security.cert.PKIXBuilderParameters
import java.security.cert.PKIXCertPathBuilderResult
import java.security.cert.TrustAnchor
import java.security.cert.X509CertSelector
import java.security.cert.X509Certificate
import java.util.Base64

private const val PREFIX = "sha256/"

/** One key that the hosts of a [pattern] may have in their chains. */
internal class CertificatePin(pattern: String, pin: String) {
    private val isWildcard = pattern.startsWith("*.")
    private val host = pattern.removePrefix("*.").removeSurrounding("[", "]").let { name ->
        require(name.none { it in "*/\\@?#" } && (':' !in name || ipLiteralBytes(name) != null)) {
            "A pin is for a host such as example.org or *.example.org, with no scheme, port or other *"
        }
        Url("https://${formatAuthority(name, 1, null)}").host.removeSuffix(".")
    }

    val hash: String = runCatching { Base64.getDecoder().decode(pin.removePrefix(PREFIX)) }.getOrNull().let { digest ->
        require(pin.startsWith(PREFIX) && digest?.size == 32) { "A pin is sha256/ and 32 bytes in Base64, unlike $pin" }
        format(digest)
    }

    fun covers(name: String): Boolean = host == if (isWildcard) name.substringAfter('.', "") else name
}

/** Fails unless the chain that leads from [presented]'s first to one of the [roots] has one of the [pins]. */
internal fun requirePinned(
    host: String,
    pins: List<CertificatePin>,
    presented: List<X509Certificate>,
    setting: String = "tls",
    roots: () -> List<X509Certificate>,
) {
    fun X509Certificate.isPinned() = pinOf(this).let { own -> pins.any { it.hash == own } }
    if (pins.isEmpty() || presented.firstOrNull()?.isPinned() == true) return
    val chain = verifiedChain(presented, roots())
    if (chain != null && chain.any { it.isPinned() }) return
    val seen = (chain ?: presented.take(1)).joinToString { "${pinOf(it)} ${excerpt(it.subjectX500Principal.name, 80)}" }
    val subject = if (chain == null) "Its own key alone counts, since no verified chain is known:" else "Its chain has"
    val message = "The server of $host has no pinned key; see $setting.pin. $subject $seen"
    throw certificateFault(HttpException.CertificateProblem.NOT_PINNED, message)
}

/** A server may send any certificate along, so only those on a valid path to a root count (RFC 7469 §2.6). */
private fun verifiedChain(presented: List<X509Certificate>, roots: List<X509Certificate>): List<X509Certificate>? {
    if (presented.isEmpty() || roots.isEmpty()) return null
    val leaf = X509CertSelector().apply { certificate = presented.first() }
    val parameters = PKIXBuilderParameters(roots.map { TrustAnchor(it, null) }.toSet(), leaf).apply {
        isRevocationEnabled = false
        addCertStore(CertStore.getInstance("Collection", CollectionCertStoreParameters(presented)))
    }
    return try {
        val path = CertPathBuilder.getInstance("PKIX").build(parameters) as PKIXCertPathBuilderResult
        path.certPath.certificates.filterIsInstance<X509Certificate>() + path.trustAnchor.trustedCert
    } catch (_: CertPathBuilderException) {
        null
    }
}

private fun pinOf(certificate: X509Certificate) =
    format(MessageDigest.getInstance("SHA-256").digest(certificate.publicKey.encoded))

private fun format(digest: ByteArray) = PREFIX + Base64.getEncoder().encodeToString(digest)
