package dev.berth.testing

import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory
import org.eclipse.jetty.compression.gzip.GzipCompression
import org.eclipse.jetty.compression.server.CompressionConfig
import org.eclipse.jetty.compression.server.CompressionHandler
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory
import org.eclipse.jetty.server.ConnectionFactory
import org.eclipse.jetty.server.Handler
import org.eclipse.jetty.server.HttpConfiguration
import org.eclipse.jetty.server.HttpConnectionFactory
import org.eclipse.jetty.server.Request
import org.eclipse.jetty.server.Response
import org.eclipse.jetty.server.SecureRequestCustomizer
import org.eclipse.jetty.server.Server
import org.eclipse.jetty.server.ServerConnector
import org.eclipse.jetty.server.SslConnectionFactory
import org.eclipse.jetty.util.Callback
import org.eclipse.jetty.util.ssl.SslContextFactory
import org.eclipse.jetty.util.thread.QueuedThreadPool
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler

/**
 * An embedded Jetty on 127.0.0.1, with a plain and a TLS port: a server that we did not write.
 *
 * [handler] may block. What it declines, by returning false, goes to [JettyRoutes].
 * Jetty compresses every answer below `/gzip/` for a client that accepts gzip.
 * If [tls] accepts `h2` by ALPN, as [ServerTls.HTTP_2] does, the plain port takes HTTP/2 by prior knowledge too.
 */
class JettyServer @JvmOverloads constructor(tls: ServerTls = ServerTls(), handler: Request.Handler = JettyRoutes) :
    AutoCloseable {
    constructor(handler: Request.Handler) : this(ServerTls(), handler)

    private val server = Server(
        QueuedThreadPool().apply {
            name = "jetty"
            isDaemon = true
        },
        ScheduledExecutorScheduler("jetty-scheduler", true),
        null,
    )
    private val plain = listen(*cleartext(tls))
    private val secure = listen(*secured(tls))

    init {
        val routes = object : Handler.Abstract() {
            override fun handle(request: Request, response: Response, callback: Callback): Boolean =
                handler.handle(request, response, callback) || JettyRoutes.handle(request, response, callback)
        }
        server.handler = CompressionHandler(routes).apply {
            putCompression(GzipCompression())
            val paths = CompressionConfig.builder().compressIncludePath("/gzip/*").decompressIncludePath("/gzip/*")
            putConfiguration("/", paths.build())
        }
        server.start()
    }

    val port: Int = plain.localPort
    val tlsPort: Int = secure.localPort

    @JvmOverloads
    fun url(path: String = "/"): String = "http://127.0.0.1:$port$path"

    @JvmOverloads
    fun tlsUrl(path: String = "/", host: String = "127.0.0.1"): String = "https://$host:$tlsPort$path"

    override fun close(): Unit = server.stop()

    private fun listen(vararg factories: ConnectionFactory): ServerConnector =
        ServerConnector(server, 1, 1, *factories).apply {
            host = IPV4_LOOPBACK.hostAddress
            acceptQueueSize = 1024
            server.addConnector(this)
        }

    private fun cleartext(tls: ServerTls): Array<ConnectionFactory> {
        val http2 = if ("h2" in tls.alpn) HTTP2CServerConnectionFactory(HttpConfiguration()) else null
        return listOfNotNull(HttpConnectionFactory(), http2).toTypedArray()
    }

    private fun secured(tls: ServerTls): Array<ConnectionFactory> {
        val contexts = SslContextFactory.Server().apply {
            sslContext = tls.context
            needClientAuth = tls.clientCa != null
            setIncludeProtocols(*tls.protocols.toTypedArray())
        }
        // Whether the name fits the certificate is for the client under test to judge.
        val http = HttpConfiguration().apply { addCustomizer(SecureRequestCustomizer(false)) }
        val http1 = HttpConnectionFactory(http)
        if (tls.alpn.isEmpty()) return arrayOf(SslConnectionFactory(contexts, http1.protocol), http1)
        val alpn = ALPNServerConnectionFactory(*tls.alpn.toTypedArray()).apply { defaultProtocol = http1.protocol }
        return arrayOf(SslConnectionFactory(contexts, alpn.protocol), alpn, HTTP2ServerConnectionFactory(http), http1)
    }
}
