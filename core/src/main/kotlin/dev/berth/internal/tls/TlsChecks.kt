package dev.berth.internal.tls

import dev.berth.internal.http.summary
import dev.berth.transport.DEFAULT_PROTOCOLS
import dev.berth.transport.TlsSettings
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLException
import javax.net.ssl.SSLSocket

private val PROTOCOL_NAMES = listOf("TLSv1.3", "TLSv1.2", "TLSv1.1", "TLSv1", "SSLv3", "SSLv2Hello")

/** What brings its own trust and keys, which cannot be seen. */
internal val TlsSettings.readyMade: Any? get() = sslContext ?: socketFactory

/** Throws [IllegalArgumentException] for settings of which any could not take effect. */
internal fun TlsSettings.requireEffective() {
    require(sslContext == null || socketFactory == null) { "Set only one of sslContext and socketFactory" }
    val name = if (socketFactory == null) "sslContext" else "socketFactory"
    val trusts = listOf(roots.isNotEmpty(), trustManager != null, readyMade != null, insecureSkipVerification)
    require(trusts.count { it } <= 1) { "Set only one of trust, trustManager, $name and insecureSkipVerification" }
    require(!alsoTrustPlatformRoots || (trustManager == null && readyMade == null)) {
        "alsoTrustPlatformRoots goes with trust, not with trustManager or $name"
    }
    require(listOfNotNull(identity, keyManager, readyMade).size <= 1) {
        "Set only one of clientCertificate, keyManager and $name"
    }
    require(hostnameVerifier == null || !insecureSkipVerification) {
        "Set only one of hostnameVerifier and insecureSkipVerification"
    }
    require(!followFiles || loads.any { it.files.isNotEmpty() }) { "followFiles needs trust or clientCertificate" }
    require(protocols.isNotEmpty()) { "protocols is empty" }
    if (socketFactory != null) return requireSuitesAmong(socketFactory?.supportedCipherSuites.orEmpty())
    if (sslContext != null || protocols != DEFAULT_PROTOCOLS || cipherSuites != null) requireHandshakeCanBegin()
}

private fun TlsSettings.requireSuitesAmong(supported: Array<out String>) =
    require(cipherSuites?.any { it in supported } != false) { "This platform has none of the cipherSuites" }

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
    requireSuitesAmong(engine.supportedCipherSuites)
    try {
        engine.prepareAsClient(this)
        engine.beginHandshake()
    } catch (cause: SSLException) {
        throw IllegalArgumentException("None of the protocols $protocols can be used: ${cause.summary}", cause)
    } finally {
        engine.closeOutbound()
    }
}

internal fun SSLEngine.prepareAsClient(settings: TlsSettings) {
    useClientMode = true
    enabledProtocols = offered("protocols", settings.protocols, supportedProtocols)
    settings.cipherSuites?.let { enabledCipherSuites = offered("cipher suites", it, supportedCipherSuites) }
}

/** What the factory has switched off stays off. */
internal fun SSLSocket.prepareAsClient(settings: TlsSettings) {
    useClientMode = true
    enabledProtocols = offered("protocols", settings.protocols, enabledProtocols)
    settings.cipherSuites?.let { enabledCipherSuites = offered("cipher suites", it, enabledCipherSuites) }
}

private fun offered(what: String, wanted: List<String>, available: Array<String>): Array<String> =
    wanted.filter { it in available }.ifEmpty { throw SSLException("this platform has none of the $what $wanted") }
        .toTypedArray()
