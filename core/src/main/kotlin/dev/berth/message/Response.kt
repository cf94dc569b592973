package dev.berth.message

import dev.berth.internal.body.JsonParser
import dev.berth.internal.body.decodeJson
import dev.berth.internal.body.parseOrExplain
import dev.berth.internal.charset.ContentSniffer
import dev.berth.internal.charset.decodeText
import dev.berth.internal.http.ReceivedHead
import kotlinx.serialization.DeserializationStrategy
import kotlinx.serialization.modules.SerializersModule
import kotlinx.serialization.serializer
import java.nio.charset.Charset

/** A response whose body is in memory. It needs no closing. */
public class Response internal constructor(head: ResponseHead, private val body: ByteArray) : ResponseHead(head) {
    private val start get() = ContentSniffer(contentType, body)

    @PublishedApi
    @get:JvmSynthetic
    internal val serializers: SerializersModule get() = request.options.jsonFormat.serializersModule

    /**
     * The charset that [text] reads: that of a byte-order mark, else of `Content-Type`, else of an XML declaration or
     * HTML `meta` in the first 1,024 bytes, else UTF-8. An unknown label is passed over.
     */
    public val charset: Charset get() = start.charset

    /** Whether the body is text rather than binary, by its type or, if it has none, by its first 1,024 bytes. */
    public val isText: Boolean get() = start.isText

    /** Whether the body is XML, by its type or, if it has none, by starting with an XML declaration. */
    public val isXml: Boolean get() = start.isXml

    /** The decoded body. The array is not copied. */
    public fun bytes(): ByteArray = body

    /**
     * The body as text, in [charset] if one is given, else in [Response.charset]. A byte-order mark is dropped, and
     * malformed bytes become U+FFFD.
     */
    @JvmOverloads
    public fun text(charset: Charset? = null): String = decodeText(body, charset ?: this.charset)

    /** What [parser] makes of [text]. A failure is of kind `DECODING` and shows status, type and the body's start. */
    @Throws(HttpException::class)
    public fun <T> parse(parser: BodyParser<T>): T =
        parseOrExplain(parser, text(), { "the body" }) { throw failure(it) }

    /** The body read by the `jsonFormat` setting, whatever its status and type. It fails as [parse] does. */
    @JvmSynthetic
    public inline fun <reified T> json(): T = json(serializers.serializer<T>())

    /** The body read by the `jsonFormat` setting and [deserializer]. It fails as [parse] does. */
    @JvmSynthetic
    public fun <T> json(deserializer: DeserializationStrategy<T>): T =
        parse(JsonParser(request.options.jsonFormat, deserializer))

    /**
     * The body read by the `jsonCodec` setting, whatever its status and type. One that is malformed, empty or `null`
     * fails with the kind `DECODING`. Throws [IllegalStateException] if there is no codec.
     */
    @Throws(HttpException::class)
    public fun <T : Any> json(type: Class<T>): T = decodeJson(type)

    /** As [json] with a class, for a generic type. */
    @Throws(HttpException::class)
    public fun <T : Any> json(type: JsonType<T>): T = decodeJson(type.type)

    /** This response if its status is 2xx. Otherwise throws, with this response as [HttpException.head]. */
    @Throws(HttpException::class)
    public fun ensureSuccess(): Response = if (isSuccess) this else throw failure(statusFault(), Phase.HEADERS)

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

        /** Adds a header beside others of that name. */
        public fun addHeader(name: String, value: String): Builder =
            headers(headers.newBuilder().add(name, value).build())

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
