package dev.berth.testing

import java.net.Socket
import javax.net.ssl.SSLSocket

/** How a test server speaks TLS. Connections that share an instance can resume each other's sessions. */
class ServerTls @JvmOverloads constructor(
    val identity: Identity = TestCa.DEFAULT.localhost,
    val protocols: List<String> = listOf("TLSv1.3", "TLSv1.2"),
    /** If set, a client must show a certificate from this authority. */
    val clientCa: TestCa? = null,
    /** The protocols that the server accepts by ALPN, best first. */
    val alpn: List<String> = emptyList(),
) {
    internal val context = identity.sslContext(clientCa ?: TestCa.DEFAULT)

    /** Layers TLS over [socket] and leaves closing it to the caller, so that each layer can end by itself. */
    internal fun secure(socket: Socket): SSLSocket =
        (context.socketFactory.createSocket(socket, null, socket.port, false) as SSLSocket).apply {
            useClientMode = false
            sslParameters = sslParameters.also {
                it.protocols = protocols.toTypedArray()
                it.applicationProtocols = alpn.toTypedArray()
                it.needClientAuth = clientCa != null
            }
        }

    companion object {
        /** Prefers HTTP/2. */
        @JvmField
        val HTTP_2: ServerTls = ServerTls(alpn = listOf("h2", "http/1.1"))
    }
}
