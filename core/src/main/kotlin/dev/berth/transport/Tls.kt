package dev.berth.transport

import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.Origin
import dev.berth.message.Url
import dev.berth.message.ipLiteralBytes
import dev.berth.message.summary
import kotlinx.coroutines.withContext
import java.security.cert.CertificateException
import javax.net.ssl.SNIHostName
import javax.net.ssl.SNIServerName
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLException
import javax.net.ssl.StandardConstants

/** [TlsSettings] frozen and checked. Connections made with one instance resume each other's sessions. */
internal class Tls(given: TlsSettings) {
    private val settings = TlsSettings(given).also(::requireConsistent)
    private val serverName = settings.serverName?.let {
        if (ipLiteralBytes(it) != null) it else Url("https://$it").host
    }

    // Lazy, since loading the platform's roots reads files, and a cleartext client never needs them.
    private val context by lazy { settings.sslContext ?: newSslContext(settings) }

    fun toSettings(): TlsSettings = TlsSettings(settings)

    /** Shakes hands over [lower] and checks the host name. The caller closes [lower] if this fails. */
    suspend fun secure(lower: Conduit, origin: Origin, threads: Threads, offersHttp2: Boolean): TlsConduit =
        withContext(threads.workerDispatcher) {
            // RFC 6066 §3: no trailing dot.
            val name = (serverName ?: origin.host).removeSuffix(".")
            try {
                val engine = newEngine(name, origin.port)
                if (offersHttp2) Alpn.offerHttp2(engine)
                val conduit = TlsConduit(lower, engine, threads.workers)
                conduit.handshake()
                if (!settings.insecureSkipVerification) requireHostName(name, conduit.info.serverCertificates)
                conduit
            } catch (failure: SSLException) {
                throw tlsFault(failure)
            }
        }

    private fun newEngine(name: String, port: Int): SSLEngine {
        val isAddress = ipLiteralBytes(name) != null
        val standardName = if (isAddress) null else runCatching { SNIHostName(name) }.getOrNull()
        // Only the JDK takes a name that SNIHostName refuses, such as one with an underscore. Conscrypt throws.
        val canName = isAddress || standardName != null || context.provider.name == "SunJSSE"
        val engine = if (canName) context.createSSLEngine(name, port) else context.createSSLEngine()
        engine.useClientMode = true
        val offered = settings.protocols.filter { it in engine.supportedProtocols }
        if (offered.isEmpty()) throw SSLException("this platform has none of the protocols ${settings.protocols}")
        engine.enabledProtocols = offered.toTypedArray()
        engine.sslParameters = engine.sslParameters.apply {
            if (!isAddress && canName) serverNames = listOf(standardName ?: UnusualHostName(name))
            // The platform's own check ends a handshake before a client certificate is shown to the wrong server,
            // but it cannot take an underscore, Conscrypt's fails on IPv6 addresses, and a custom trust manager may
            // skip it. Ours always follows.
            val isCheckable = (isAddress && ':' !in name) || standardName != null
            endpointIdentificationAlgorithm = "HTTPS".takeIf { isCheckable && !settings.insecureSkipVerification }
        }
        return engine
    }

    private class UnusualHostName(name: String) : SNIServerName(StandardConstants.SNI_HOST_NAME, name.toByteArray())

    companion object {
        val DEFAULT: Tls = Tls(TlsSettings())

        private fun requireConsistent(settings: TlsSettings) = with(settings) {
            val trusts = listOf(roots.isNotEmpty(), trustManager != null, sslContext != null, insecureSkipVerification)
            require(trusts.count { it } <= 1) {
                "Set only one of trust, trustManager, sslContext and insecureSkipVerification"
            }
            require(!alsoTrustPlatformRoots || (trustManager == null && sslContext == null)) {
                "alsoTrustPlatformRoots goes with trust, not with trustManager or sslContext"
            }
            require(listOfNotNull(identity, keyManager, sslContext).size <= 1) {
                "Set only one of clientCertificate, keyManager and sslContext"
            }
            require(protocols.isNotEmpty()) { "protocols is empty" }
        }
    }
}

internal fun tlsFault(failure: SSLException): Fault {
    val causes = generateSequence<Throwable>(failure) { it.cause }.take(MAX_CAUSES)
    if (causes.none { it is CertificateException }) {
        return Fault(HttpException.Kind.TLS, "TLS failed: ${failure.summary}", failure)
    }
    val message = "The server's certificate was refused: ${causes.last().summary}; see tls.trust and tls.serverName"
    return Fault(HttpException.Kind.CERTIFICATE, message, failure)
}

private const val MAX_CAUSES = 16
