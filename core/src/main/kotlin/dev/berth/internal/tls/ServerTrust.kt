package dev.berth.internal.tls

import java.net.Socket
import java.security.cert.CertificateException
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine
import javax.net.ssl.X509ExtendedTrustManager
import javax.net.ssl.X509TrustManager

/** A trust manager for a client's [SSLEngine]. It is an extended one, so that it is told the host. */
internal abstract class ServerTrust : X509ExtendedTrustManager() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String) =
        checkServerTrusted(chain, authType, null as SSLEngine?)

    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, socket: Socket?) =
        checkServerTrusted(chain, authType)

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String) = refuseClient()

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String, socket: Socket?) = refuseClient()

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) =
        refuseClient()

    private fun refuseClient(): Unit = throw CertificateException("Only servers are checked here")
}

internal object TrustEveryServer : ServerTrust() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) = Unit

    override fun getAcceptedIssuers(): Array<X509Certificate> = emptyArray()
}

/** Asks [platform] itself rather than copy its roots, since Android's has other roots and pins for each domain. */
internal class EitherTrust(private val own: X509TrustManager, private val platform: X509TrustManager) : ServerTrust() {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) {
        fun ask(judge: X509TrustManager) = when {
            judge is X509ExtendedTrustManager && engine != null -> judge.checkServerTrusted(chain, authType, engine)
            else -> judge.checkServerTrusted(chain, authType)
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
