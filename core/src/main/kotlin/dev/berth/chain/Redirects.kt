package dev.berth.chain

import dev.berth.engine.Call
import dev.berth.engine.CallStyle
import dev.berth.engine.Link
import dev.berth.event.CallEvent
import dev.berth.message.Fault
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import dev.berth.message.handshakeUrl
import dev.berth.message.isSecretHeader

/** Follows redirects (RFC 9110 §15.4). */
internal class Redirects(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val follows = request.options.followRedirects && call.style != CallStyle.STEPWISE
        var history = emptyList<ResponseHead>()
        var hops = 0
        var current = request
        while (true) {
            val response = next.send(call, current)
            val location = if (follows && isRedirect(response.status)) response.headers["Location"] else null
            if (location == null) return response.after(history)
            response.body.source.discard()
            if (hops++ == request.options.maxRedirects) throw tooMany(response.after(history))
            current = followUp(current, response.after(history), location)
            history = history + response.history + ResponseHead(response, emptyList())
            call.reporter.report(CallEvent.Type.REDIRECTING, response) {
                "${response.status} to ${current.url.redacted()}"
            }
        }
    }

    private fun tooMany(last: ResponseHead): HttpException {
        val message = "There were more than maxRedirects, ${last.request.options.maxRedirects} redirects"
        return last.failure(Fault(HttpException.Kind.TOO_MANY_REDIRECTS, message), Phase.HEADERS)
    }

    private fun isRedirect(status: Int) = status in 301..303 || status == 307 || status == 308

    private fun followUp(request: Request, response: ResponseHead, location: String): Request {
        val url = targetOf(response, location).let { if (opensWebSocket(request)) handshakeUrl(it) else it }
        objectionTo(request, url)?.let { response.refuse("A redirect leads to ${url.redacted()}, $it") }
        val becomesGet = when (response.status) {
            301, 302 -> request.method == "POST"
            303 -> request.method != "HEAD"
            else -> false
        }
        val dropsBody = becomesGet || response.status == 303
        if (!dropsBody && !request.isReplayable) {
            response.refuse("A ${response.status} redirect needs the request body again, but it is not replayable")
        }
        val method = if (becomesGet) "GET" else request.method
        return request.copy(url, method, headersFor(url, request, dropsBody), request.body.takeUnless { dropsBody })
    }

    private fun headersFor(url: Url, request: Request, dropsBody: Boolean): Headers {
        val headers = request.headers.newBuilder()
        val names = request.headers.map { it.name }
        if (dropsBody) names.filter(::describesBody).forEach(headers::remove)
        if (url.origin != request.url.origin) names.filter(::belongsToOrigin).forEach(headers::remove)
        // RFC 9110 §10.1.3.
        if (request.url.isSecure && !url.isSecure) headers.remove("Referer")
        return headers.build()
    }

    private fun opensWebSocket(request: Request) = request.headers.hasElement("Upgrade", "websocket")

    private fun targetOf(response: ResponseHead, location: String): Url = try {
        // RFC 9110 §10.2.2: a target without a fragment inherits the request's.
        val fragment = response.url.fragment?.takeUnless { '#' in location }
        onSameSocket(response.url, response.url.resolve(if (fragment == null) location else "$location#$fragment"))
    } catch (cause: IllegalArgumentException) {
        response.refuse("A redirect's Location cannot be followed: ${cause.message}", cause)
    }

    /** A server on a socket file knows itself as `localhost`, and writes its own URLs that way. */
    private fun onSameSocket(from: Url, to: Url): Url {
        val isSelf =
            from.socketPath != null && to.socketPath == null && to.scheme == from.scheme &&
                to.authority == from.authority
        return if (isSelf) Url(from.origin.toString() + to.target + to.fragment?.let { "#$it" }.orEmpty()) else to
    }

    private fun objectionTo(request: Request, url: Url): String? = when {
        url.socketPath != null && url.socketPath != request.url.socketPath -> "but no server may choose a socket file"

        url.scheme !in listOf("http", "https", request.url.scheme) -> "but no server may choose that scheme"

        request.url.isSecure && !url.isSecure && !request.options.allowInsecureRedirects ->
            "which is not secure; see allowInsecureRedirects"

        else -> null
    }

    private fun describesBody(name: String) = name.lowercase().let {
        it.startsWith("content-") || it in listOf("transfer-encoding", "expect", "digest", "last-modified")
    }

    private fun belongsToOrigin(name: String) = isSecretHeader(name) || name.equals("Host", ignoreCase = true)

    private fun ResponseHead.refuse(reason: String, cause: Throwable? = null): Nothing =
        throw failure(Fault(HttpException.Kind.REDIRECT, reason, cause), Phase.HEADERS)
}
