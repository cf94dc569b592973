package dev.berth.internal.chain

import dev.berth.event.CallEvent
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.http.Fault
import dev.berth.internal.http.handshakeUrl
import dev.berth.internal.http.isSecretHeader
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Url

/** Follows redirects (RFC 9110 §15.4). */
internal class Redirects(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val follows = request.options.followRedirects && call.style != CallStyle.STEPWISE
        var history = emptyList<ResponseHead>()
        var hops = 0
        var current = request
        while (true) {
            val response = next.send(call, current)
            val location = if (follows && isRedirect(response.status)) locationOf(response) else null
            if (location == null) return response.after(history)
            response.body.source.discard()
            if (hops++ == request.options.maxRedirects) throw tooMany(response.after(history))
            current = followUp(current, response.after(history), location)
            history = history + response.history + ResponseHead(response, emptyList())
            if (!current.isSafeToRepeat && current.method == request.method) requireNoLoop(current, history)
            call.reporter.report(CallEvent.Type.REDIRECTING, response) {
                "${response.status} to ${current.url.redacted()}"
            }
        }
    }

    private fun tooMany(last: ResponseHead): HttpException {
        val message = "There were more than maxRedirects, ${last.request.options.maxRedirects} redirects"
        return last.failure(Fault(HttpException.Kind.TOO_MANY_REDIRECTS, message), Phase.HEADERS)
    }

    /** Null if the redirect leads nowhere: a fragment alone would only repeat the request. */
    private fun locationOf(response: ResponseHead): String? {
        val location = response.headers.all("Location").firstOrNull { it.isNotBlank() } ?: return null
        return location.takeUnless { it.startsWith('#') && methodAfter(response) == response.request.method }
    }

    private fun methodAfter(response: ResponseHead, method: String = response.request.method) = when (response.status) {
        301, 302 -> if (method == "POST") "GET" else method
        303 -> if (method == "HEAD") method else "GET"
        else -> method
    }

    /** RFC 9110 §15.4. No status proves that a URL did not act, so the resend rule forbids sending it there again. */
    private fun requireNoLoop(next: Request, history: List<ResponseHead>) {
        if (history.none { it.url.origin == next.url.origin && it.url.target == next.url.target }) return
        val message = "The redirects go in a circle, which would repeat the ${next.method}; see safeToRepeat"
        throw history.last().failure(Fault(HttpException.Kind.TOO_MANY_REDIRECTS, message), Phase.HEADERS)
    }

    private fun isRedirect(status: Int) = status in 301..303 || status == 307 || status == 308

    private fun followUp(request: Request, response: ResponseHead, location: String): Request {
        val url = targetOf(response, location).let { if (opensWebSocket(request)) handshakeUrl(it) else it }
        objectionTo(request, url)?.let { response.refuse("A redirect leads to ${url.redacted()}, $it") }
        val method = methodAfter(response, request.method)
        val dropsBody = method != request.method || response.status == 303
        if (!dropsBody && !request.isReplayable) {
            response.refuse("A ${response.status} redirect needs the request body again, but it is not replayable")
        }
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
        val target = response.url.resolveLocation(if (fragment == null) location else "$location#$fragment")
        onSameServer(response.url, target)
    } catch (cause: IllegalArgumentException) {
        response.refuse("A redirect's Location cannot be followed: ${cause.message}", cause)
    }

    /** A server knows neither its socket file nor its IPv6 zone, and writes its own URLs without them. */
    private fun onSameServer(from: Url, to: Url): Url = when {
        to.socketPath != null || to.origin.zone != null || to.host != from.host -> to
        from.origin.zone != null -> to.at(Origin(to.scheme, to.host, to.port, zone = from.origin.zone))
        to.scheme == from.scheme && to.port == from.port -> to.at(from.origin)
        else -> to
    }

    private fun objectionTo(request: Request, url: Url): String? = when {
        url.socketPath != null && url.socketPath != request.url.socketPath -> "but no server may choose a socket file"

        url.origin.zone != null && url.origin.zone != request.url.origin.zone -> "but no server may choose an IPv6 zone"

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
