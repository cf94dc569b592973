package dev.berth.message

import java.nio.charset.Charset

/** A response whose body is in memory. It needs no closing. */
public class Response internal constructor(head: ResponseHead, private val body: ByteArray) : ResponseHead(head) {
    /** The decoded body. The array is not copied. */
    public fun bytes(): ByteArray = body

    /** The body as text, in [charset] if one is given, else in the one that the response names, else in UTF-8. */
    @JvmOverloads
    public fun text(charset: Charset? = null): String =
        String(body, charset ?: declaredCharset(headers["Content-Type"]) ?: Charsets.UTF_8)

    /** This response if its status is 2xx. Otherwise throws, with this response as [HttpException.head]. */
    @Throws(HttpException::class)
    public fun ensureSuccess(): Response = apply { requireSuccess() }

    /** A builder that starts as this response. */
    public fun newBuilder(): Builder = Builder(this, body)

    /** Makes a response that no server sent, for an interceptor or a test. It starts as an empty 200. */
    public class Builder internal constructor(private val head: ResponseHead, private var body: ByteArray) {
        private var status = head.status
        private var reason = head.reason
        private var headers = head.headers

        public constructor(request: Request) : this(
            ResponseHead(request, ReceivedHead(HttpVersion.HTTP_1_1, 200, "OK", NO_HEADERS), Transfer()),
            ByteArray(0),
        )

        /** Sets the status, with its standard reason phrase. */
        public fun status(status: Int): Builder = apply {
            require(status in 100..999) { "A status has three digits, but this is $status" }
            this.status = status
            reason = reasonPhrase(status).orEmpty()
        }

        /** Replaces all headers. */
        public fun headers(headers: Headers): Builder = apply { this.headers = headers }

        /** Sets one header. */
        public fun header(name: String, value: String): Builder = headers(headers.newBuilder().set(name, value).build())

        /** Sets the body. */
        public fun body(bytes: ByteArray): Builder = apply { body = bytes }

        /** Sets the body to [text] in UTF-8. */
        public fun body(text: String): Builder = body(text.toByteArray())

        /** The response. */
        public fun build(): Response {
            val received = ReceivedHead(head.version, status, reason, headers)
            return Response(ResponseHead(head.request, received, head.transfer, head.history), body)
        }
    }
}
