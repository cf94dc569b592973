package dev.berth.internal.engine

import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.connection.Route
import dev.berth.internal.http.Fault
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.contentLength
import dev.berth.internal.http.isConnectionSpecific
import dev.berth.internal.http.toDecimalOrNull
import dev.berth.internal.proxy.ProxyLogins
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Request

private const val USER_AGENT = "Berth/0.3"
internal const val DEFAULT_ACCEPT: String = "*/*"

internal fun defaultUserAgentOf(request: Request): String? = USER_AGENT.takeIf { request.leavesOpen("User-Agent") }

/** The head to send for [request]: its own headers, the defaults that it leaves open, and framing for its body. */
internal fun outgoingHead(
    request: Request,
    route: Route,
    contentLength: Long?,
    version: HttpVersion,
    proxyLogins: ProxyLogins,
): RequestHead {
    val target = targetOf(request, route)
    val length = framedLength(request, contentLength)
    val headers = OutgoingFields(request, version).run {
        addDefault("Host", if (request.method == "CONNECT") target else request.url.authority)
        addOwn(hasContent = length != 0L)
        add("Proxy-Authorization", proxyAuthorizationOf(request, route, target, proxyLogins))
        addDefaults()
        addConnection()
        addFraming(length)
        Headers(fields)
    }
    return RequestHead(request.method, request.url.isSecure, target, version, headers, length)
}

/** The headers of [request], with the defaults that [outgoingHead] would add whatever the connection. */
internal fun headersWithDefaults(request: Request): Headers = OutgoingFields(request, HttpVersion.HTTP_1_1).run {
    addDefault("Host", request.url.authority)
    addOwn(hasContent = request.body != null)
    addDefaults()
    val size = request.body?.bytes?.size.takeUnless { "Transfer-Encoding" in request.headers }
    add("Content-Length", request.headers["Content-Length"] ?: size?.toString())
    listOf("Transfer-Encoding", "Proxy-Authorization").forEach { add(it, request.headers[it]) }
    Headers(fields)
}

private class OutgoingFields(private val request: Request, private val version: HttpVersion) {
    val fields = ArrayList<String>(2 * (request.headers.size + 5))

    fun add(name: String, value: String?) {
        if (value == null) return
        fields += name
        fields += value
    }

    fun addDefault(name: String, value: String?) {
        if (value != null && request.leavesOpen(name)) add(name, value)
    }

    fun addDefaults() {
        addDefault("User-Agent", USER_AGENT)
        addDefault("Accept", DEFAULT_ACCEPT)
        addDefault("Content-Type", request.body?.contentType)
    }

    fun addOwn(hasContent: Boolean) {
        for (index in 0 until request.headers.size) {
            val name = request.headers.nameAt(index)
            val value = request.headers.valueAt(index)
            when {
                isDecidedHere(name) || (version.isMultiplexed && !suitsStream(name, value)) -> Unit

                // RFC 9110 §7.2.
                name.equals("Host", ignoreCase = true) -> fields.addAll(0, listOf(name, value))

                // RFC 6265 §5.4.
                name.equals("Cookie", ignoreCase = true) -> extend(name, "; ", value)

                // RFC 9110 §10.1.1.
                hasContent || !isContinueExpectation(name, value) -> add(name, value)
            }
        }
    }

    fun addConnection() {
        if (version.isMultiplexed) return
        if (version == HttpVersion.HTTP_1_0) addDefault("Connection", "keep-alive")
        markAsHopByHop("Upgrade")
        markAsHopByHop("TE")
    }

    fun addFraming(length: Long?) = when {
        length != null -> add("Content-Length", if (statesLength(request)) length.toString() else null)
        version == HttpVersion.HTTP_1_0 -> invalid("HTTP/1.0 cannot send a body of unknown length")
        version == HttpVersion.HTTP_1_1 -> add("Transfer-Encoding", "chunked")
        else -> Unit
    }

    /** RFC 9110 §7.8 and §10.1.4: `Connection` names these fields, so that no intermediary forwards them. */
    private fun markAsHopByHop(name: String) {
        if (name !in request.headers || request.headers.hasElement("Connection", name)) return
        if ("Connection" in request.headers || request.leavesOpen("Connection")) extend("Connection", ", ", name)
    }

    private fun extend(name: String, separator: String, value: String) {
        val at = (fields.indices step 2).find { fields[it].equals(name, ignoreCase = true) } ?: return add(name, value)
        fields[at + 1] = listOf(fields[at + 1], value).filter { it.isNotEmpty() }.joinToString(separator)
    }
}

/** RFC 9112 §3.2. */
private fun targetOf(request: Request, route: Route): String = with(request.url) {
    when {
        request.method == "CONNECT" -> origin.hostAndPort
        route.proxy?.forwards == true -> "$scheme://$authority$target"
        else -> target
    }
}

/** Only a proxy ever sees this: the route's, or the one that the caller's own CONNECT addresses. */
private fun proxyAuthorizationOf(request: Request, route: Route, target: String, logins: ProxyLogins): String? = when {
    route.proxy?.forwards == true -> logins.authorization(route.proxy, DigestSubject(request, target))
    route.proxy == null && request.method == "CONNECT" -> request.headers["Proxy-Authorization"]
    else -> null
}

private fun isDecidedHere(name: String) =
    name.equals("Content-Length", true) || name.equals("Transfer-Encoding", true) ||
        name.equals("Proxy-Authorization", true)

private fun isContinueExpectation(name: String, value: String) =
    name.equals("Expect", ignoreCase = true) && value.equals("100-continue", ignoreCase = true)

/** RFC 9113 §8.2.2. */
private fun suitsStream(name: String, value: String) =
    !isConnectionSpecific(name.lowercase()) && (!name.equals("TE", ignoreCase = true) || value == "trailers")

/** RFC 9110 §8.6: no length where there is no body and the method expects none. */
private fun statesLength(request: Request) = request.body != null || "Content-Length" in request.headers ||
    request.method == "POST" || request.method == "PUT" || request.method == "PATCH"

/** The caller's framing headers are honoured where they are true, since a false one desynchronises a connection. */
private fun framedLength(request: Request, contentLength: Long?): Long? {
    val coding = request.headers.joined("Transfer-Encoding")
    val stated = request.headers.joined("Content-Length")
    if (coding != null) {
        if (!coding.equals("chunked", ignoreCase = true)) invalid("Transfer-Encoding can only be chunked")
        if (stated != null) invalid("A request cannot have both Content-Length and Transfer-Encoding")
        return null
    }
    if (stated == null) return contentLength
    val length = stated.toDecimalOrNull() ?: invalid("The Content-Length header is not one number")
    if (contentLength != null && contentLength != length) {
        invalid("The Content-Length header says $length, but the body has $contentLength bytes")
    }
    return length
}

private fun invalid(message: String): Nothing = throw Fault(HttpException.Kind.INVALID_REQUEST, message)
