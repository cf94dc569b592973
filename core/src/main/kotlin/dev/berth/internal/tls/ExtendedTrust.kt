package dev.berth.internal.tls

import dev.berth.internal.platform.NewerPlatform
import java.net.Socket
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine
import javax.net.ssl.X509ExtendedTrustManager
import javax.net.ssl.X509TrustManager

/** [trust] as the kind of trust manager that is told the host, which Android 6 does not have. */
@NewerPlatform
internal class ExtendedTrust(private val trust: ServerTrust) :
    X509ExtendedTrustManager(),
    X509TrustManager by trust {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) =
        trust.checkServerTrusted(chain, authType, engine)

    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String, socket: Socket?) =
        trust.checkServerTrusted(chain, authType)

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String, engine: SSLEngine?) =
        trust.checkClientTrusted(chain, authType)

    override fun checkClientTrusted(chain: Array<X509Certificate>, authType: String, socket: Socket?) =
        trust.checkClientTrusted(chain, authType)

    @NewerPlatform
    companion object {
        fun of(trust: ServerTrust): X509TrustManager = ExtendedTrust(trust)

        fun ask(judge: X509TrustManager, chain: Array<X509Certificate>, authType: String, engine: SSLEngine) =
            when (judge) {
                is X509ExtendedTrustManager -> judge.checkServerTrusted(chain, authType, engine)
                else -> judge.checkServerTrusted(chain, authType)
            }
    }
}
