package dev.berth.internal.tls

import dev.berth.internal.http.certificateFault
import dev.berth.internal.http.excerpt
import dev.berth.internal.keys.CertificatePin
import dev.berth.internal.keys.pinOf
import dev.berth.message.HttpException
import java.security.cert.CertPathBuilder
import java.security.cert.CertPathBuilderException
import java.security.cert.CertStore
import java.security.cert.CollectionCertStoreParameters
import java.security.cert.PKIXBuilderParameters
import java.security.cert.PKIXCertPathBuilderResult
import java.security.cert.TrustAnchor
import java.security.cert.X509CertSelector
import java.security.cert.X509Certificate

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
