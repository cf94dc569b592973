package dev.berth.engine

import dev.berth.message.Fault
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.message.RequestHead
import dev.berth.message.contentLength
import dev.berth.message.toDecimalOrNull

private const val USER_AGENT = "Berth/0.1"

/** The head to send for [request]: its own headers, the defaults that it leaves open, and framing for its body. */
internal fun outgoingHead(request: Request, contentLength: Long?, version: HttpVersion): RequestHead {
    val fields = ArrayList<String>(2 * (request.headers.size + 5))
    fun add(name: String, value: String) {
        fields += name
        fields += value
    }
    fun addDefault(name: String, value: String?) {
        if (value != null && request.leavesOpen(name)) add(name, value)
    }

    val isConnect = request.method == "CONNECT"
    val target = if (isConnect) request.url.origin.hostAndPort else request.url.target
    addDefault("Host", if (isConnect) target else request.url.authority)
    for (index in 0 until request.headers.size) {
        val name = request.headers.nameAt(index)
        if (!isFraming(name)) add(name, request.headers.valueAt(index))
    }
    addDefault("User-Agent", USER_AGENT)
    addDefault("Accept", "*/*")
    addDefault("Content-Type", request.body?.contentType)
    if ("Upgrade" in request.headers) addDefault("Connection", "Upgrade")
    else if (version == HttpVersion.HTTP_1_0) addDefault("Connection", "keep-alive")

    val length = framedLength(request, contentLength)
    when {
        length == null && version == HttpVersion.HTTP_1_0 -> invalid("HTTP/1.0 cannot send a body of unknown length")
        length == null -> add("Transfer-Encoding", "chunked")
        statesLength(request) -> add("Content-Length", length.toString())
    }
    return RequestHead(request.method, target, version, Headers(fields), length)
}

private fun isFraming(name: String) = name.equals("Content-Length", true) || name.equals("Transfer-Encoding", true)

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
