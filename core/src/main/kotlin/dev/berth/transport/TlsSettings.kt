package dev.berth.transport

import dev.berth.message.SettingsDsl
import dev.berth.message.decodeSavedText
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.security.PrivateKey
import java.security.cert.X509Certificate
import javax.net.ssl.SSLContext
import javax.net.ssl.X509KeyManager
import javax.net.ssl.X509TrustManager

/**
 * How a client speaks TLS. By default it trusts the platform's roots. The host name is checked whatever decides
 * trust, unless [insecureSkipVerification] is set. Files are read at once; a bad one throws
 * [IllegalArgumentException].
 */
@SettingsDsl
public class TlsSettings internal constructor(from: TlsSettings? = null) {
    internal var roots: List<X509Certificate> = from?.roots.orEmpty()
    internal var identity: Pair<PrivateKey, List<X509Certificate>>? = from?.identity

    /** Whether the platform's roots are trusted beside those given to [trust]. */
    public var alsoTrustPlatformRoots: Boolean = from?.alsoTrustPlatformRoots ?: false

    /** Decides which chains are trusted, in place of roots. */
    public var trustManager: X509TrustManager? = from?.trustManager

    /** Chooses the client certificate, in place of [clientCertificate]. */
    public var keyManager: X509KeyManager? = from?.keyManager

    /** A context that already has its trust and keys, in place of the settings for those. */
    public var sslContext: SSLContext? = from?.sslContext

    /** The name to send in SNI and to expect in the certificate, in place of the URL's host. */
    public var serverName: String? = from?.serverName

    /** The versions offered, of those that the platform has. */
    public var protocols: List<String> = from?.protocols ?: listOf("TLSv1.3", "TLSv1.2")

    /** Accepts any certificate for any host, so anyone on the path can read and change the traffic. */
    public var insecureSkipVerification: Boolean = from?.insecureSkipVerification ?: false

    /** Trusts the certificates in [pemFile] instead of the platform's roots. Calls add up. */
    public fun trust(pemFile: Path) {
        roots = roots + read(pemFile).certificates()
    }

    /** As [trust], from PEM text. */
    public fun trustPem(pem: String) {
        roots = roots + Pem(pem, "The PEM text").certificates()
    }

    /** Presents the chain in [chainFile], its own certificate first, with the unencrypted key in [keyFile]. */
    @JvmOverloads
    public fun clientCertificate(chainFile: Path, keyFile: Path = chainFile): Unit =
        identify(read(chainFile), read(keyFile))

    /** As [clientCertificate], from PEM text. */
    @JvmOverloads
    public fun clientCertificatePem(chain: String, key: String = chain): Unit =
        identify(Pem(chain, "The certificate text"), Pem(key, "The key text"))

    private fun identify(chainPem: Pem, keyPem: Pem) {
        val chain = chainPem.certificates()
        identity = keyPem.privateKeyOf(chain.first()) to chain
    }

    private fun read(file: Path): Pem = try {
        Pem(decodeSavedText(Files.readAllBytes(file)), file.toString())
    } catch (cause: IOException) {
        throw IllegalArgumentException("Could not read $file: $cause", cause)
    }
}
