package dev.berth.internal.tls

import dev.berth.internal.socket.Transport
import dev.berth.message.TlsInfo
import java.security.cert.X509Certificate
import javax.net.ssl.SSLSession

/** TLS over another transport. */
internal interface SecureTransport : Transport {
    /** These two are known after the [handshake]. */
    val session: SSLSession
    val choseHttp2: Boolean

    suspend fun handshake()
}

internal fun SSLSession.toInfo(): TlsInfo = TlsInfo(
    protocol,
    cipherSuite,
    peerCertificates.filterIsInstance<X509Certificate>(),
    localCertificates.orEmpty().filterIsInstance<X509Certificate>(),
)
