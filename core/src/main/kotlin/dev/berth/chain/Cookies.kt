package dev.berth.chain

import dev.berth.cookie.CookieJar
import dev.berth.cookie.PublicSuffixes
import dev.berth.engine.Call
import dev.berth.engine.Link
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import java.util.UUID

/** Sends the cookies of [jar] with each hop, and hands it those that come back (RFC 6265 §5). */
internal class Cookies(private val jar: CookieJar, private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val response = next.send(call, withCookies(request))
        if ("Set-Cookie" in response.headers) {
            // For any jar, since one of the user's may well pass the headers on to a MemoryCookieJar.
            val url = cookieUrl(response.url)
            PublicSuffixes.prepareFor(url, response.headers)
            jar.receive(url, response.headers)
        }
        return response
    }

    /** Every socket file's host is `localhost`, so each gets a name of its own to keep their cookies apart. */
    private fun cookieUrl(url: Url): Url {
        val path = url.socketPath ?: return url
        return Url("${url.scheme}://${UUID.nameUUIDFromBytes(path.toByteArray())}.localhost${url.target}")
    }

    /** RFC 6265 §5.4 allows one Cookie header. In it, the caller's own cookies win over the jar's of the same name. */
    private fun withCookies(request: Request): Request {
        // RFC 9110 §9.3.8: the answer to a TRACE would disclose them.
        if (request.options.suppresses("Cookie") || request.method == "TRACE") return request
        val stored = jar.cookiesFor(cookieUrl(request.url))
        if (stored.isEmpty()) return request
        val own = request.headers.all("Cookie").map { it.trimEnd(';', ' ') }.filter { it.isNotEmpty() }
        val ownNames = own.flatMap { it.split(';') }.map { it.substringBefore('=').trim() }
        val pairs = own + stored.filter { it.name !in ownNames }.map { "${it.name}=${it.value}" }
        return request.copy(headers = request.headers.newBuilder().set("Cookie", pairs.joinToString("; ")).build())
    }
}
