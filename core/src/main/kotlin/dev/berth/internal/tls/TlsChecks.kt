package dev.berth.internal.tls

import dev.berth.internal.http.summary
import dev.berth.transport.DEFAULT_PROTOCOLS
import dev.berth.transport.TlsSettings
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLException

private val PROTOCOL_NAMES = listOf("TLSv1.3", "TLSv1.2", "TLSv1.1", "TLSv1", "SSLv3", "SSLv2Hello")

/** Throws [IllegalArgumentException] for settings of which any could not take effect. */
internal fun TlsSettings.requireEffective() {
    val trusts = listOf(roots.isNotEmpty(), trustManager != null, sslContext != null, insecureSkipVerification)
    require(trusts.count { it } <= 1) { "Set only one of trust, trustManager, sslContext and insecureSkipVerification" }
    require(!alsoTrustPlatformRoots || (trustManager == null && sslContext == null)) {
        "alsoTrustPlatformRoots goes with trust, not with trustManager or sslContext"
    }
    require(listOfNotNull(identity, keyManager, sslContext).size <= 1) {
        "Set only one of clientCertificate, keyManager and sslContext"
    }
    require(protocols.isNotEmpty()) { "protocols is empty" }
    if (sslContext != null || protocols != DEFAULT_PROTOCOLS) requireHandshakeCanBegin()
}

private fun TlsSettings.requireHandshakeCanBegin() {
    // Trust plays no part in this, and the platform's roots are slow to load.
    val context = sslContext ?: SSLContext.getInstance("TLS").apply { init(null, arrayOf(TrustEveryServer), null) }
    val engine = try {
        context.createSSLEngine()
    } catch (cause: RuntimeException) {
        throw IllegalArgumentException("sslContext makes no SSLEngine; was its init called? ${cause.summary}", cause)
    }
    val unknown = protocols.find { it !in PROTOCOL_NAMES && it !in engine.supportedProtocols }
    require(unknown == null) { "protocols has \"$unknown\", which is not a name such as TLSv1.3 or TLSv1.2" }
    try {
        engine.prepareAsClient(protocols)
        engine.beginHandshake()
    } catch (cause: SSLException) {
        throw IllegalArgumentException("None of the protocols $protocols can be used: ${cause.summary}", cause)
    } finally {
        engine.closeOutbound()
    }
}

internal fun SSLEngine.prepareAsClient(protocols: List<String>) {
    useClientMode = true
    val offered = protocols.filter { it in supportedProtocols }
    if (offered.isEmpty()) throw SSLException("this platform has none of the protocols $protocols")
    enabledProtocols = offered.toTypedArray()
}
