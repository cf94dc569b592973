package dev.berth.internal.dial

import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.auth.challenges
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http1.HttpTunnel
import dev.berth.internal.http1.TunnelAnswer
import dev.berth.internal.proxy.ProxyHop
import dev.berth.internal.proxy.ProxyLogins
import dev.berth.internal.proxy.proxyFault
import dev.berth.internal.socket.Transport
import dev.berth.internal.url.Origin
import java.io.IOException

/** Gets a tunnel to [destination] from an HTTP proxy, answering its challenges. [connect] reaches the proxy anew. */
internal class ProxyTunnel(
    private val proxy: ProxyHop,
    private val destination: Origin,
    private val logins: ProxyLogins,
    private val trace: DialObserver,
    private val connect: suspend () -> Transport,
) {
    suspend fun open(): Transport {
        val request = DigestSubject("CONNECT", destination.hostAndPort)
        var refusals = 0
        var open: Transport? = null
        while (true) {
            val authorization = logins.authorization(proxy, request)
            val answer = ask(open, authorization)
            val status = answer.head.status
            if (status in 200..299) return checkNotNull(answer.transport)
            if (status != 407) {
                throw proxyFault(proxy.server, "answered CONNECT ${request.target} with $status", null, answer.refusal)
            }
            // Basic goes with the first CONNECT. Some proxies challenge once all the same, and then hang up.
            val isWorthAnotherTry = (proxy.authorization != null && refusals == 0) ||
                logins.refused(proxy, request, answer.head.headers, refusals)
            if (!isWorthAnotherTry) throw loginFault(answer, hadCredentials = authorization != null)
            refusals++
            open = answer.transport.takeIf { proxy.answersDigest }
        }
    }

    /** A nonce may hold only on the connection that it came on, so that is tried first if it is [open]. */
    private suspend fun ask(open: Transport?, authorization: String?): TunnelAnswer {
        suspend fun askOver(transport: Transport) =
            HttpTunnel.ask(transport, destination, trace.userAgent, authorization)
        try {
            if (open != null) return askOver(open)
        } catch (_: IOException) {
            // It has hung up after all.
        }
        return askOver(connect())
    }

    private fun loginFault(answer: TunnelAnswer, hadCredentials: Boolean): Fault {
        val schemes = answer.head.headers.challenges("Proxy-Authenticate").map { it.scheme }
        val problem = when {
            !proxy.server.usesDigest && "digest" in schemes && "basic" !in schemes -> "wants Digest; see withDigest"
            hadCredentials -> "refused the credentials"
            proxy.answersDigest -> "offers no Digest that can be answered"
            else -> "wants credentials"
        }
        return proxyFault(proxy.server, "$problem (407)", null, answer.refusal)
    }
}
