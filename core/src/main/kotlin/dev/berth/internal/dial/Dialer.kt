package dev.berth.internal.dial

import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.Route
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.proxy.ProxyHop
import dev.berth.internal.proxy.Socks
import dev.berth.internal.proxy.proxyFault
import dev.berth.internal.socket.ConnectorTransport
import dev.berth.internal.socket.SocketTransport
import dev.berth.internal.socket.TapQueue
import dev.berth.internal.socket.TappedTransport
import dev.berth.internal.socket.Transport
import dev.berth.internal.tls.toInfo
import dev.berth.internal.url.Origin
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import dev.berth.transport.Connector
import dev.berth.transport.Endpoint
import kotlinx.coroutines.CoroutineScope
import java.io.IOException

/** A transport that is ready for HTTP, and the [scope] for work that all its calls share. */
internal class DialedConnection(val transport: Transport, val info: ConnectionInfo, val scope: CoroutineScope)

/** Stacks the transports of a connection: the first hop, a proxy's TLS and tunnel, the origin's TLS and the taps. */
internal class Dialer(private val network: Network, private val route: Route, private val trace: DialObserver) {
    private val connectSettings = route.connectSettings
    private val destination = route.instance ?: connectSettings.destinationOf(route.origin)
    private val isEndToEnd = connectSettings.connector?.isEndToEnd == true
    private var lowest: Transport? = null

    suspend fun run(): DialedConnection {
        try {
            val proxy = route.proxy?.takeUnless { isEndToEnd }
            val path = if (proxy == null) firstHop(destination) else through(proxy)
            val secured = route.tls?.takeUnless { isEndToEnd }?.let { tls ->
                trace.enter(Phase.TLS)
                tls.secure(path, route.origin, network.threads, route.maxVersion.isMultiplexed, trace.reporter)
            }
            val address = (lowest as? SocketTransport)?.remoteAddress
            val isHttp2 = route.maxVersion.isMultiplexed && (route.tls == null || secured?.choseHttp2 == true)
            val version = if (isHttp2) HttpVersion.HTTP_2 else HttpVersion.HTTP_1_1
            val tls = secured?.session?.toInfo()
            val info = ConnectionInfo(network.nextConnectionId(), address, tls, proxy?.server, version)
            val scope = (lowest as? SocketTransport)?.loop?.let(network.threads::scopeOn) ?: network.threads.engineScope
            return DialedConnection(tapped(secured ?: path, info), info, scope)
        } catch (failure: Throwable) {
            network.passOver((lowest as? SocketTransport)?.remoteAddress)
            lowest?.close()
            throw failure
        }
    }

    private fun tapped(transport: Transport, info: ConnectionInfo): Transport {
        if (connectSettings.taps.isEmpty()) return transport
        return TappedTransport(transport, TapQueue(connectSettings.taps, network.threads), info.id, route.origin)
    }

    private suspend fun firstHop(to: Origin): Transport {
        lowest?.close()
        val transport = when {
            connectSettings.connector != null -> connectBy(connectSettings.connector, to)
            route.socketPath != null -> network.connect(route.socketPath, connectSettings, trace)
            else -> network.connect(to, connectSettings, route.addressFilter, trace)
        }
        return transport.also { lowest = it }
    }

    /** A function of its own, since a shrinker keeps whatever follows a suspension in one that is used. */
    private suspend fun connectBy(connector: Connector, to: Origin): Transport {
        trace.enter(Phase.CONNECT)
        val host = to.host + to.zone?.let { "%$it" }.orEmpty()
        val endpoint = Endpoint(host, to.port, route.socketPath, route.origin.toString())
        return ConnectorTransport(connector.connect(endpoint), network.threads.workerScope)
    }

    /** Whatever goes wrong on the way is the proxy's failure, so that no one takes it for the server's. */
    private suspend fun through(proxy: ProxyHop): Transport = try {
        when {
            !proxy.server.protocol.speaksHttp -> toProxy(proxy.server).also {
                Socks(it, proxy.server).connect(destination)
            }

            proxy.forwards -> toProxy(proxy.server)

            else -> ProxyTunnel(proxy, destination, network.proxyLogins, trace) { toProxy(proxy.server) }.open()
        }
    } catch (failure: IOException) {
        throw asProxyFault(proxy, failure)
    }

    private fun asProxyFault(proxy: ProxyHop, failure: IOException): Fault {
        if (failure is Fault && failure.kind == HttpException.Kind.PROXY) return failure
        val reason =
            failure.summary + connectSettings.proxyTls.missingCertificate(failure, proxy.server.origin).orEmpty()
        return proxyFault(proxy.server, "cannot be used: $reason", failure)
    }

    private suspend fun toProxy(server: ProxyServer): Transport {
        val transport = firstHop(server.origin)
        trace.enter(Phase.PROXY)
        if (server.protocol != ProxyProtocol.HTTPS) return transport
        val tls = connectSettings.proxyTls
        return tls.secure(transport, server.origin, network.threads, offersHttp2 = false, trace.reporter)
    }
}
