package dev.berth.mock

import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.Url

/** A request as a [MockTransport] received it. */
public class MockRequest internal constructor(
    /** The request with its attributes and path template. */
    public val request: Request,
    /** The headers as a server would have seen them, defaults included. */
    public val headers: Headers,
    private val body: ByteArray,
) {
    /** The request's method. */
    public val method: String get() = request.method

    /** Where the request went. */
    public val url: Url get() = request.url

    /** The whole body. */
    public fun bytes(): ByteArray = body

    /** The whole body, in the charset of its `Content-Type` or else in UTF-8. */
    public fun text(): String = Response.Builder(request).headers(headers).body(body).build().text()

    override fun toString(): String = request.toString()
}
