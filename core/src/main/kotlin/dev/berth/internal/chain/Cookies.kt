package dev.berth.internal.chain

import dev.berth.cookie.Cookie
import dev.berth.cookie.CookieJar
import dev.berth.cookie.MemoryCookieJar
import dev.berth.internal.cookie.PublicSuffixes
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import java.util.UUID

/** Sends the cookies of [jar] with each hop (RFC 6265 §5.4). */
internal class SendingCookies(private val jar: CookieJar, private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val usual = withCookies(request, jar::cookiesFor)
        if (jar is MemoryCookieJar && !request.url.isSecure) {
            call.onLoopback = { sent -> withSecureCookies(jar, request, usual, sent) }
        }
        return next.send(call, usual)
    }

    /** Loopback counts as secure (RFC 6265bis §5.7). What an interceptor has changed since [usual] is left alone. */
    private fun withSecureCookies(jar: MemoryCookieJar, request: Request, usual: Request, sent: Request): Request {
        if (sent.url != usual.url || sent.headers.all("Cookie") != usual.headers.all("Cookie")) return sent
        val all = withCookies(request) { jar.cookiesFor(it, isSecureChannel = true) }.headers.only("Cookie")
        return if (all == null || all == sent.headers["Cookie"]) sent else sent.withCookieHeader(all)
    }

    /** RFC 6265 §5.4 allows one Cookie header. In it, the caller's own cookies win over the jar's of the same name. */
    private inline fun withCookies(request: Request, lookUp: (Url) -> List<Cookie>): Request {
        // RFC 9110 §9.3.8: the answer to a TRACE would disclose them.
        if (request.options.suppresses("Cookie") || request.method == "TRACE") return request
        val stored = lookUp(cookieUrl(request.url))
        if (stored.isEmpty()) return request
        val own = request.headers.all("Cookie").map { it.trimEnd(';', ' ') }.filter { it.isNotEmpty() }
        val ownNames = own.flatMap { it.split(';') }.map { it.substringBefore('=').trim() }
        val pairs = own + stored.filter { it.name !in ownNames }.map { "${it.name}=${it.value}" }
        return request.withCookieHeader(pairs.joinToString("; "))
    }

    private fun Request.withCookieHeader(value: String) =
        copy(headers = headers.newBuilder().set("Cookie", value).build())
}

/** Hands [jar] the cookies that come back. It stands below the cache, which keeps some responses from its caller. */
internal class StoringCookies(private val jar: CookieJar, private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val response = next.send(call, request)
        if ("Set-Cookie" in response.headers) {
            // For any jar, since one of the user's may well pass the headers on to a MemoryCookieJar.
            val url = cookieUrl(response.url)
            PublicSuffixes.prepareFor(url, response.headers)
            if (jar is MemoryCookieJar && response.transfer.connection?.isLoopback == true) {
                jar.receive(url, response.headers, isSecureChannel = true)
            } else {
                jar.receive(url, response.headers)
            }
        }
        return response
    }
}

/** Every socket file's host is `localhost`, so each gets a name of its own to keep their cookies apart. */
private fun cookieUrl(url: Url): Url {
    val path = url.socketPath ?: return url
    return Url("${url.scheme}://${UUID.nameUUIDFromBytes(path.toByteArray())}.localhost${url.target}")
}
