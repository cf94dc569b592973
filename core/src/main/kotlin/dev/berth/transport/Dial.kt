package dev.berth.transport

import dev.berth.event.Reporter
import dev.berth.message.ConnectionInfo
import dev.berth.message.DigestSubject
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.message.Phase
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import dev.berth.message.ReceivedHead
import dev.berth.message.challenges
import dev.berth.message.summary
import kotlinx.coroutines.CoroutineScope
import java.io.IOException

/** Follows the opening of a connection. */
internal interface DialTrace {
    val reporter: Reporter

    /** That of the request which needs the connection, for a proxy to see. */
    val userAgent: String?

    fun enter(phase: Phase)
}

/** Speaks CONNECT, for which this layer knows too little HTTP. */
internal fun interface Tunneller {
    suspend fun ask(conduit: Conduit, to: Origin, userAgent: String?, authorization: String?): TunnelAnswer
}

/** A proxy's answer. The [conduit] is the tunnel, or after a 407 the way to ask again, if the proxy is staying. */
internal class TunnelAnswer(val head: ReceivedHead, val conduit: Conduit?)

/** A conduit that is ready for HTTP, and the [scope] for work that all its calls share. */
internal class Dialed(val conduit: Conduit, val info: ConnectionInfo, val isHttp2: Boolean, val scope: CoroutineScope)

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
            val scope = (lowest as? SocketConduit)?.loop?.let(network.threads::scopeOn) ?: network.threads.engineScope
            return Dialed(tapped(secured ?: path, info), info, isHttp2, scope)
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
                val host = to.host + to.zone?.let { "%$it" }.orEmpty()
                val endpoint = Endpoint(host, to.port, route.socketPath, route.origin.toString())
                StreamConduit(reach.connector.connect(endpoint), network.threads.workerScope)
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

            else -> tunnel(proxy)
        }
    } catch (failure: IOException) {
        if (failure is Fault && failure.kind == HttpException.Kind.PROXY) throw failure
        val reason = failure.summary + reach.proxyTls.missingCertificate(failure, proxy.server.origin).orEmpty()
        throw proxyFault(proxy.server, "cannot be used: ${reason.replace(" tls.", " proxyTls.")}", failure)
    }

    private suspend fun toProxy(server: ProxyServer): Conduit {
        val conduit = firstHop(server.origin)
        trace.enter(Phase.PROXY)
        if (server.protocol != ProxyProtocol.HTTPS) return conduit
        return reach.proxyTls.secure(conduit, server.origin, network.threads, offersHttp2 = false)
    }

    private suspend fun tunnel(proxy: ProxyHop): Conduit {
        val request = DigestSubject("CONNECT", destination.hostAndPort)
        var refusals = 0
        var open: Conduit? = null
        while (true) {
            val authorization = network.proxyLogins.authorization(proxy, request)
            val answer = askForTunnel(proxy.server, open, authorization)
            val status = answer.head.status
            if (status in 200..299) return checkNotNull(answer.conduit)
            if (status != 407) throw proxyFault(proxy.server, "answered CONNECT ${request.target} with $status")
            // Basic goes with the first CONNECT. Some proxies challenge once all the same, and then hang up.
            val isWorthAnotherTry = (proxy.authorization != null && refusals == 0) ||
                network.proxyLogins.refused(proxy, request, answer.head.headers, refusals)
            if (!isWorthAnotherTry) throw loginFault(proxy, answer.head, hadCredentials = authorization != null)
            refusals++
            open = answer.conduit.takeIf { proxy.answersDigest }
        }
    }

    /** A nonce may hold only on the connection that it came on, so that is tried first if it is [open]. */
    private suspend fun askForTunnel(server: ProxyServer, open: Conduit?, authorization: String?): TunnelAnswer {
        suspend fun askOver(conduit: Conduit) = tunneller.ask(conduit, destination, trace.userAgent, authorization)
        try {
            if (open != null) return askOver(open)
        } catch (_: IOException) {
            // It has hung up after all.
        }
        return askOver(toProxy(server))
    }

    private fun loginFault(proxy: ProxyHop, head: ReceivedHead, hadCredentials: Boolean): Fault {
        val schemes = head.headers.challenges("Proxy-Authenticate").map { it.scheme }
        val problem = when {
            !proxy.server.usesDigest && "digest" in schemes && "basic" !in schemes -> "wants Digest; see withDigest"
            hadCredentials -> "refused the credentials"
            proxy.answersDigest -> "offers no Digest that can be answered"
            else -> "wants credentials"
        }
        return proxyFault(proxy.server, "$problem (407)")
    }
}
