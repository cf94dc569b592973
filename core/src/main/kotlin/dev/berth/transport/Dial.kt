package dev.berth.transport

import dev.berth.event.Reporter
import dev.berth.message.ConnectionInfo
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.message.Phase
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import dev.berth.message.ReceivedHead
import dev.berth.message.summary
import java.io.IOException

/** Follows the opening of a connection. */
internal interface DialTrace {
    val reporter: Reporter

    fun enter(phase: Phase)
}

/** Speaks CONNECT, for which this layer knows too little HTTP. */
internal fun interface Tunneller {
    /** The proxy's answer, and the conduit that goes on behind it. */
    suspend fun ask(conduit: Conduit, to: Origin, authorization: String?): Pair<ReceivedHead, Conduit>
}

/** A conduit that is ready for HTTP. */
internal class Dialed(val conduit: Conduit, val info: ConnectionInfo, val isHttp2: Boolean)

/** Stacks the conduits of one connection: the first hop, a proxy's TLS and tunnel, the origin's TLS, then the taps. */
internal class Dial(
    private val network: Network,
    private val tunneller: Tunneller,
    private val route: Route,
    private val trace: DialTrace,
) {
    private val reach = route.reach
    private val destination = reach.destinationOf(route.origin)
    private val isEndToEnd = reach.connector?.isEndToEnd == true
    private var lowest: Conduit? = null

    suspend fun run(): Dialed {
        try {
            val proxy = route.proxy?.takeUnless { isEndToEnd }
            val path = if (proxy == null) firstHop(destination) else through(proxy)
            val secured = route.tls?.takeUnless { isEndToEnd }?.let { tls ->
                trace.enter(Phase.TLS)
                tls.secure(path, route.origin, network.threads, offersHttp2 = route.maxVersion == HttpVersion.HTTP_2)
            }
            val address = (lowest as? SocketConduit)?.remoteAddress
            val info = ConnectionInfo(network.nextConnectionId(), address, secured?.info, proxy?.server)
            val isHttp2 = route.maxVersion == HttpVersion.HTTP_2 && (route.tls == null || secured?.choseHttp2 == true)
            return Dialed(tapped(secured ?: path, info), info, isHttp2)
        } catch (failure: Throwable) {
            lowest?.close()
            throw failure
        }
    }

    private fun tapped(conduit: Conduit, info: ConnectionInfo): Conduit =
        if (reach.taps.isEmpty()) conduit else TappedConduit(conduit, reach.taps, info.id, route.origin)

    private suspend fun firstHop(to: Origin): Conduit {
        lowest?.close()
        val conduit = when {
            reach.connector != null -> {
                trace.enter(Phase.CONNECT)
                val endpoint = Endpoint(to.host, to.port, route.socketPath, route.origin.toString())
                StreamConduit(reach.connector.connect(endpoint), network.threads.drivers)
            }

            route.socketPath != null -> network.connect(route.socketPath, reach, trace)

            else -> network.connect(to, reach, trace)
        }
        return conduit.also { lowest = it }
    }

    /** Whatever goes wrong on the way is the proxy's failure, so that no one takes it for the server's. */
    private suspend fun through(proxy: ProxyHop): Conduit = try {
        when {
            !proxy.server.protocol.speaksHttp -> toProxy(proxy.server).also {
                Socks(it, proxy.server).connect(destination)
            }

            proxy.forwards -> toProxy(proxy.server)

            else -> tunnel(proxy, mayAskAgain = true)
        }
    } catch (failure: IOException) {
        throw (failure as? Fault)?.takeIf { it.kind == HttpException.Kind.PROXY }
            ?: proxyFault(proxy.server, "cannot be used: ${failure.summary.replace(" tls.", " proxyTls.")}", failure)
    }

    private suspend fun toProxy(server: ProxyServer): Conduit {
        val conduit = firstHop(server.origin)
        trace.enter(Phase.PROXY)
        if (server.protocol != ProxyProtocol.HTTPS) return conduit
        return reach.proxyTls.secure(conduit, server.origin, network.threads, offersHttp2 = false)
    }

    /** Credentials go with the first CONNECT. Some proxies challenge once all the same, and then hang up. */
    private suspend fun tunnel(proxy: ProxyHop, mayAskAgain: Boolean): Conduit {
        val (head, conduit) = tunneller.ask(toProxy(proxy.server), destination, proxy.authorization)
        return when {
            head.status in 200..299 -> conduit

            head.status != 407 -> throw proxyFault(
                proxy.server,
                "answered CONNECT ${destination.hostAndPort} with ${head.status}",
            )

            proxy.authorization == null -> throw proxyFault(proxy.server, "wants credentials (407)")

            mayAskAgain -> tunnel(proxy, mayAskAgain = false)

            else -> throw proxyFault(proxy.server, "refused the credentials (407)")
        }
    }
}
