package dev.berth.internal.tls

import dev.berth.internal.platform.hasJava8Networking
import dev.berth.transport.TlsSettings
import java.security.KeyStore
import java.security.cert.X509Certificate
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLEngine
import javax.net.ssl.TrustManagerFactory
import javax.net.ssl.X509TrustManager

/** [onNoCertificate] hears of each handshake in which the server asks for a client certificate in vain. */
internal fun newSslContext(
    settings: TlsSettings,
    trust: X509TrustManager? = trustManagerOf(settings),
    onNoCertificate: (SSLEngine) -> Unit = { },
): SSLContext {
    val keys = settings.identity?.let(::FixedKeyManager) ?: DelegatingKeyManager(settings.keyManager, onNoCertificate)
    val told = if (trust is ServerTrust && hasJava8Networking) ExtendedTrust.of(trust) else trust
    return SSLContext.getInstance("TLS").apply {
        init(arrayOf(keys), arrayOf(told), null)
        clientSessionContext.run { if (sessionCacheSize !in 1..MAX_SESSIONS) sessionCacheSize = MAX_SESSIONS }
    }
}

internal fun trustManagerOf(settings: TlsSettings): X509TrustManager = settings.trustManager ?: when {
    settings.insecureSkipVerification -> TrustEveryServer
    settings.roots.isEmpty() -> trustIn(null)
    settings.alsoTrustPlatformRoots -> EitherTrust(trustIn(storeOf(settings.roots)), trustIn(null))
    else -> trustIn(storeOf(settings.roots))
}

/** The JDK would keep some kilobytes for each of 20,480 origins, for a day. */
private const val MAX_SESSIONS = 1024

/** A null [store] means the platform's. */
private fun trustIn(store: KeyStore?): X509TrustManager =
    TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm()).apply { init(store) }
        .trustManagers.filterIsInstance<X509TrustManager>().first()

private fun storeOf(roots: List<X509Certificate>): KeyStore = KeyStore.getInstance(KeyStore.getDefaultType()).apply {
    load(null, null)
    roots.forEachIndexed { index, root -> setCertificateEntry("root-$index", root) }
}
