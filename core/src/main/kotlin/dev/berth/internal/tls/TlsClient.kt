package dev.berth.internal.tls

import dev.berth.internal.event.EventReporter
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.keys.CertificatePin
import dev.berth.internal.platform.hasJava8Networking
import dev.berth.internal.socket.Transport
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.ExpiringMap
import dev.berth.internal.time.SystemClock
import dev.berth.internal.url.Origin
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import dev.berth.message.Url
import dev.berth.transport.TlsSettings
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.async
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLException
import javax.net.ssl.SSLParameters
import javax.net.ssl.SSLSession
import javax.net.ssl.SSLSocket
import kotlin.time.Duration.Companion.hours

/** [TlsSettings] frozen and checked. Connections made with one instance resume each other's sessions. */
internal class TlsClient(
    given: TlsSettings,
    /** What messages call these settings. */
    private val setting: String = "tls",
) {
    private val settings = TlsSettings(given).apply { requireEffective() }
    private val serverName = settings.serverName?.let {
        if (ipLiteralBytes(it) != null) it else Url("https://$it").host
    }

    /** By name and port, the servers that have asked for a client certificate and got none. */
    private val askedInVain = ExpiringMap<Pair<String?, Int>, Unit>(maxSize = 64, lifetime = 1.hours, SystemClock)

    // Lazy, since loading the platform's roots reads files, and a cleartext client never needs them.
    val context: SSLContext by lazy {
        settings.sslContext ?: newSslContext(settings, trust) { askedInVain[it.peerHost to it.peerPort] = Unit }
    }

    /** What an `sslContext` trusts cannot be seen. */
    private val trust by lazy { if (settings.readyMade == null) trustManagerOf(settings) else null }

    /** Its first use may read files. */
    val fingerprint: Lazy<TlsFingerprint> = lazy { TlsFingerprint(settings, trust) }

    private val followed = if (settings.followFiles) FollowedFiles(this, settings, setting) else null

    fun hasPinsFor(origin: Origin): Boolean = settings.pins.isNotEmpty() && pinsFor(origin).isNotEmpty()

    fun toSettings(): TlsSettings = TlsSettings(settings)

    /** Shakes hands over [lower] and checks the host name. The caller closes [lower] if this fails. */
    suspend fun secure(
        lower: Transport,
        origin: Origin,
        threads: Threads,
        offersHttp2: Boolean,
        reporter: EventReporter,
    ): SecureTransport {
        // Detached, since a trust manager may block, as for a revocation check, and a timeout must not wait for it.
        val handshake = CoroutineScope(threads.worker).async {
            (followed?.current(reporter) ?: this@TlsClient).shakeHands(lower, origin, threads, offersHttp2)
        }
        try {
            return handshake.await()
        } catch (failure: SSLException) {
            throw tlsFault(failure, setting)
        } finally {
            handshake.cancel()
        }
    }

    private suspend fun shakeHands(
        lower: Transport,
        origin: Origin,
        threads: Threads,
        offersHttp2: Boolean,
    ): SecureTransport {
        val name = nameOf(origin)
        val factory = settings.socketFactory
        val transport = if (factory == null) {
            val engine = newEngine(name, origin.port).also { if (offersHttp2) Alpn.offerHttp2(it) }
            TlsTransport(lower, engine, threads.engineScope)
        } else {
            val peer = InetSocketAddress(InetAddress.getByAddress(name, ByteArray(4)), origin.port)
            SocketTlsTransport(lower, threads.engineScope, peer) { plain ->
                (factory.createSocket(plain, name, origin.port, true) as SSLSocket).also { socket ->
                    socket.prepareAsClient(settings)
                    socket.sslParameters = socket.sslParameters.also { address(it, name, canName = false) }
                    if (offersHttp2) Alpn.offerHttp2(socket)
                }
            }
        }
        return transport.apply { handshake() }.also { verify(it.session, origin) }
    }

    /** Here and not in a trust manager, which a resumed session does not ask. */
    private fun verify(session: SSLSession, origin: Origin) {
        val chain = session.toInfo().serverCertificates
        val verifier = settings.hostnameVerifier
        when {
            verifier != null -> requireVerified(verifier, nameOf(origin), session, setting)
            !settings.insecureSkipVerification -> requireHostName(nameOf(origin), chain, setting)
        }
        requirePinned(origin.host, pinsFor(origin), chain, setting) { trust?.acceptedIssuers?.asList().orEmpty() }
    }

    /** [fault] of a new connection, with its likely cause added if that is a missing client certificate. */
    fun explain(fault: Fault, origin: Origin): Fault {
        val mayBeRejection = fault.kind == HttpException.Kind.TLS || fault.kind == HttpException.Kind.CONNECTION_LOST
        val hint = missingCertificate(fault, origin)?.takeIf { mayBeRejection } ?: return fault
        return Fault(fault.kind, fault.message + hint, fault.cause, fault.resend, fault.needsHttp1)
    }

    /** Words to follow the message of [failure], if the server wanted a client certificate and got none. */
    fun missingCertificate(failure: IOException, origin: Origin): String? {
        // What an sslContext is asked cannot be seen, but TLS 1.3 has an alert for this.
        val wasAsked = (followed?.latest ?: this).askedInVain[nameOf(origin) to origin.port] != null ||
            failure.summary.contains("certificate_required", ignoreCase = true)
        val reason = when {
            !wasAsked -> return null
            settings.identity != null -> "it takes none with the kind of key that $setting.clientCertificate has"
            settings.keyManager != null -> "$setting.keyManager chose none"
            settings.sslContext != null -> "$setting.sslContext gave none"
            settings.socketFactory != null -> "$setting.socketFactory gave none"
            else -> "none is set; see $setting.clientCertificate. $DEFAULT_KEYS_NEED $setting.$DEFAULT_CONTEXT"
        }
        return ". The server asked for a client certificate, and $reason"
    }

    fun pinsFor(origin: Origin): List<CertificatePin> =
        settings.pins.filter { it.covers(origin.host.removeSuffix(".")) || it.covers(nameOf(origin)) }

    /** RFC 6066 §3: no trailing dot. */
    private fun nameOf(origin: Origin) = (serverName ?: origin.host).removeSuffix(".")

    private fun newEngine(name: String, port: Int): SSLEngine {
        // Only the JDK takes a name that SNIHostName refuses, such as one with an underscore. Conscrypt throws.
        val canName = !hasJava8Networking || ipLiteralBytes(name) != null || ServerNames.isStandard(name) ||
            context.provider.name == "SunJSSE"
        val engine = if (canName) context.createSSLEngine(name, port) else context.createSSLEngine()
        engine.prepareAsClient(settings)
        engine.sslParameters = engine.sslParameters.also { address(it, name, canName) }
        return engine
    }

    /** Whatever the platform does with the name, [verify] checks it. */
    private fun address(parameters: SSLParameters, name: String, canName: Boolean) {
        val checksName = !settings.insecureSkipVerification && settings.hostnameVerifier == null
        if (hasJava8Networking) ServerNames.address(parameters, name, canName, checksName)
    }

    companion object {
        val DEFAULT: TlsClient = TlsClient(TlsSettings())

        val DEFAULT_FOR_PROXY: TlsClient = TlsClient(TlsSettings(), "proxyTls")
        private const val DEFAULT_KEYS_NEED = "javax.net.ssl.keyStore and SSLContext.setDefault count only with"
        private const val DEFAULT_CONTEXT = "sslContext = SSLContext.getDefault()"
    }
}
