package dev.berth.internal.tls

import java.security.cert.CertificateException
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine
import javax.net.ssl.X509TrustManager

/** A trust manager for a client's [SSLEngine]. It is given the engine only as an [ExtendedTrust]. */
internal abstract class ServerTrust : X509TrustManager {
    abstract fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?)

    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String) =
        checkServerTrusted(chain, authType, null)

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String): Unit =
        throw CertificateException("Only servers are checked here")
}

internal object TrustEveryServer : ServerTrust() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) = Unit

    override fun getAcceptedIssuers(): Array<X509Certificate> = emptyArray()
}

/** Asks [platform] itself rather than copy its roots, since Android's has other roots and pins for each domain. */
internal class EitherTrust(private val own: X509TrustManager, private val platform: X509TrustManager) : ServerTrust() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) {
        fun ask(judge: X509TrustManager) = when (engine) {
            null -> judge.checkServerTrusted(chain, authType)
            else -> ExtendedTrust.ask(judge, chain, authType, engine)
        }
        try {
            ask(own)
        } catch (ownRefusal: CertificateException) {
            try {
                ask(platform)
            } catch (refusal: CertificateException) {
                // Whoever issued it can say best what is wrong with it.
                val isOurs = own.acceptedIssuers.any { it.subjectX500Principal == chain.last().issuerX500Principal }
                throw if (isOurs) ownRefusal else refusal
            }
        }
    }

    override fun getAcceptedIssuers(): Array<X509Certificate> = own.acceptedIssuers + platform.acceptedIssuers
}
