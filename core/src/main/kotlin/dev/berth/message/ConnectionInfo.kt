package dev.berth.message

import java.net.InetSocketAddress
import java.net.SocketAddress
import java.security.cert.X509Certificate

/** Facts about one connection. */
public class ConnectionInfo internal constructor(
    /** Tells this connection from all others in the process. */
    public val id: Long,
    /** The address that the socket is connected to: the proxy's, if there is one. Null with a custom connector. */
    public val remoteAddress: SocketAddress?,
    /** Null for cleartext. */
    public val tls: TlsInfo?,
    /** Null for a direct connection. */
    public val proxy: ProxyServer?,
    /** The newest version of HTTP that it speaks. */
    public val version: HttpVersion = HttpVersion.HTTP_1_1,
) {
    /** Whether the socket itself goes to the server, at a loopback address. */
    @get:JvmSynthetic
    internal val isLoopback: Boolean
        get() = proxy == null && (remoteAddress as? InetSocketAddress)?.address?.isLoopbackAddress == true

    override fun toString(): String = "#$id to $remoteAddress" + tls?.let { " ($it)" }.orEmpty()
}

/** What a TLS handshake settled. */
public class TlsInfo internal constructor(
    /** Such as `TLSv1.3`. */
    public val protocol: String,
    public val cipherSuite: String,
    /** The server's chain, its own certificate first. */
    public val serverCertificates: List<X509Certificate>,
    /** The chain that this client presented, if it was asked for one. */
    public val clientCertificates: List<X509Certificate>,
) {
    override fun toString(): String = "$protocol, $cipherSuite"
}
