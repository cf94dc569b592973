package dev.berth.internal.http

import dev.berth.message.Headers
import dev.berth.message.HttpVersion

/** A request's head as it goes on the wire. [bodyLength] is null for a body of unknown length. */
internal class RequestHead(
    val method: String,
    val isSecure: Boolean,
    val target: String,
    val version: HttpVersion,
    val headers: Headers,
    val bodyLength: Long?,
) {
    val requestLine: String get() = "$method $target $version"

    /** RFC 9110 §10.1.1: only with a body, and never to HTTP/1.0. */
    val expectsContinue: Boolean
        get() = bodyLength != 0L && version != HttpVersion.HTTP_1_0 && headers.hasElement("Expect", "100-continue")
}
