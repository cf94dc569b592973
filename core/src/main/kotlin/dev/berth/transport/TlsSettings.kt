package dev.berth.transport

import dev.berth.internal.keys.CertificatePin
import dev.berth.internal.keys.ClientIdentity
import dev.berth.internal.keys.PemFile
import dev.berth.internal.keys.readKeyFile
import dev.berth.message.SettingsDsl
import java.nio.file.Path
import java.security.cert.X509Certificate
import javax.net.ssl.HostnameVerifier
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLSocketFactory
import javax.net.ssl.X509KeyManager
import javax.net.ssl.X509TrustManager

internal val DEFAULT_PROTOCOLS: List<String> = listOf("TLSv1.3", "TLSv1.2")

/**
 * How a client speaks TLS. By default it trusts the platform's roots. The host name is checked whatever decides
 * trust, unless [insecureSkipVerification] or [hostnameVerifier] is set.
 *
 * A file may be PEM, DER, PKCS #12 or JKS, whatever its name. It is read at once, and a bad file or password throws
 * [IllegalArgumentException].
 */
@SettingsDsl
public class TlsSettings internal constructor(from: TlsSettings? = null) {
    internal var roots: List<X509Certificate> = from?.roots.orEmpty()
    internal var identity: ClientIdentity? = from?.identity
    internal var pins: List<CertificatePin> = from?.pins.orEmpty()

    /** How [roots] and [identity] came about, to be done again when their files change. */
    internal var loads: List<Load> = from?.loads.orEmpty()

    /**
     * Whether each new connection first looks if the files of [trust] and [clientCertificate] have changed, and reads
     * them again. If they are then unreadable or do not match, the old ones stay and listeners hear of it.
     */
    public var followFiles: Boolean = from?.followFiles ?: false

    /** Whether the platform's roots are trusted beside those given to [trust]. */
    public var alsoTrustPlatformRoots: Boolean = from?.alsoTrustPlatformRoots ?: false

    /** Decides which chains are trusted, in place of roots. */
    public var trustManager: X509TrustManager? = from?.trustManager

    /** Chooses the client certificate, in place of [clientCertificate]. */
    public var keyManager: X509KeyManager? = from?.keyManager

    /** A context that already has its trust and keys, in place of the settings for those. */
    public var sslContext: SSLContext? = from?.sslContext

    /**
     * As [sslContext], where only its factory is at hand. Each handshake then takes a worker thread, and the sockets
     * must accept being layered over one that has no file descriptor, which rules out Android 7 and older.
     */
    public var socketFactory: SSLSocketFactory? = from?.socketFactory

    /**
     * Decides whether a trusted certificate is for the host, in place of the standard check. It runs after each
     * handshake, on a worker, so any client certificate has been shown by then. Throwing refuses.
     */
    public var hostnameVerifier: HostnameVerifier? = from?.hostnameVerifier

    /** The cipher suites offered, best first, of those that the platform has. Default: the platform's choice. */
    public var cipherSuites: List<String>? = from?.cipherSuites?.toList()

    /** The name to send in SNI and to expect in the certificate, in place of the URL's host. */
    public var serverName: String? = from?.serverName

    /** The versions offered, of those that the platform has. */
    public var protocols: List<String> = from?.protocols?.toList() ?: DEFAULT_PROTOCOLS

    /** Accepts any certificate for any host, so anyone on the path can read and change the traffic. */
    public var insecureSkipVerification: Boolean = from?.insecureSkipVerification ?: false

    /** Trusts the certificates in [pemFile] instead of the platform's roots. Calls add up. */
    public fun trust(pemFile: Path): Unit = load(pemFile) {
        roots = roots + readKeyFile(pemFile, null).roots()
    }

    /** As the other [trust], from a [store] that has a [password]. */
    public fun trust(store: Path, password: String): Unit = load(store) {
        roots = roots + readKeyFile(store, password).roots()
    }

    /** As [trust], from PEM text. */
    public fun trustPem(pem: String): Unit = load {
        roots = roots + PemFile(pem, "The PEM text").roots()
    }

    /**
     * Requires that the verified chain of [host] has a key with one of the [pins], each `sha256/` and the Base64 of the
     * SHA-256 of a certificate's public key. A [host] that starts with `*.` stands for exactly one more label. Calls
     * add up, and plain http to such a host is refused.
     */
    public fun pin(host: String, vararg pins: String) {
        require(pins.isNotEmpty()) { "pin needs at least one pin" }
        this.pins += pins.map { CertificatePin(host, it) }
    }

    /** Presents the chain in [chainFile], with the key in [keyFile], to every server that asks for a certificate. */
    @JvmOverloads
    public fun clientCertificate(chainFile: Path, keyFile: Path = chainFile): Unit = identify(chainFile, keyFile, null)

    /** As the other [clientCertificate], from one [file] that has a [password], such as a store of PKCS #12. */
    public fun clientCertificate(file: Path, password: String): Unit = identify(file, file, password)

    /** As the other [clientCertificate], with a key that has a [password]. */
    public fun clientCertificate(chainFile: Path, keyFile: Path, password: String): Unit =
        identify(chainFile, keyFile, password)

    /** As [clientCertificate], from PEM text. */
    @JvmOverloads
    public fun clientCertificatePem(chain: String, key: String = chain): Unit = load {
        identity = ClientIdentity.of(PemFile(chain, "The certificate text"), PemFile(key, "The key text"))
    }

    /** As [clientCertificate], from PEM text whose [key] has a [password]. */
    public fun clientCertificatePem(chain: String, key: String, password: String): Unit = load {
        identity = ClientIdentity.of(PemFile(chain, "The certificate text"), PemFile(key, "The key text", password))
    }

    /** One file is read once, since it may be a pipe. */
    private fun identify(chainFile: Path, keyFile: Path, password: String?) = load(chainFile, keyFile) {
        val chain = readKeyFile(chainFile, password)
        identity = ClientIdentity.of(chain, if (keyFile == chainFile) chain else readKeyFile(keyFile, password))
    }

    private fun load(vararg files: Path, read: TlsSettings.() -> Unit) {
        read()
        loads = loads + Load(files.toList(), read)
    }

    internal class Load(val files: List<Path>, val read: TlsSettings.() -> Unit)
}
