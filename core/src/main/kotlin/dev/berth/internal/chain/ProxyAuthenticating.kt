package dev.berth.internal.chain

import dev.berth.event.CallEvent
import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.time.after
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse

/** Answers the Digest challenge of a proxy that forwards the request itself (RFC 9110 §11.7). */
internal class ProxyAuthenticating(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        var history = emptyList<ResponseHead>()
        while (true) {
            val response = next.send(call, request)
            val isAnswerable = response.status == 407 && learnsFrom(response, call, earlier = history.size)
            val mayResend = request.isReplayable && call.style != CallStyle.STEPWISE
            if (!isAnswerable || !mayResend) return response.after(history)
            response.body.source.discard()
            history = history + ResponseHead(response)
            call.reporter.report(CallEvent.Type.AUTHENTICATING, response) { response.statusLine }
        }
    }

    private fun learnsFrom(response: ResponseHead, call: Call, earlier: Int): Boolean {
        val proxy = call.latest?.route?.proxy?.takeIf { it.forwards } ?: return false
        val logins = call.client.engine.network.proxyLogins
        return logins.refused(proxy, DigestSubject(response.request), response.headers, earlier)
    }
}
