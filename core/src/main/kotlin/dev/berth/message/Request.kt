@file:JvmName("Requests")

package dev.berth.message

import dev.berth.internal.body.BytesBody
import dev.berth.internal.body.FileBody
import dev.berth.internal.body.JsonBody
import dev.berth.internal.body.WriterBody
import dev.berth.internal.body.streamBody
import dev.berth.internal.charset.encodeText
import dev.berth.internal.http.isIdempotent
import dev.berth.internal.http.requireToken
import dev.berth.internal.platform.KEPT_FOR_COMPATIBILITY
import dev.berth.internal.settings.CallOptions
import kotlinx.coroutines.flow.Flow
import kotlinx.serialization.SerializationStrategy
import kotlinx.serialization.encodeToString
import kotlinx.serialization.json.Json
import kotlinx.serialization.serializer
import java.io.File
import java.io.InputStream
import java.nio.charset.Charset
import java.nio.file.Path

/** What to send, and the settings that differ from the client's. It can be sent any number of times. */
public class Request internal constructor(
    public val url: Url,
    public val method: String,
    public val headers: Headers,
    public val body: RequestBody?,
    @get:JvmSynthetic internal val options: CallOptions,
    /** The call that has filled in its client's headers and settings, so that it does not do so twice. */
    @get:JvmSynthetic internal val boundTo: Any? = null,
) {
    /** A request with no headers or body. */
    @JvmOverloads
    public constructor(url: Url, method: String = "GET") :
        this(url, method.also { requireToken(it, "The method") }, NO_HEADERS, null, CallOptions.DEFAULT)

    /** A request with no headers or body. Throws [IllegalArgumentException] if [url] is not a URL. */
    @JvmOverloads
    public constructor(url: String, method: String = "GET") : this(Url(url), method)

    /**
     * The path that [Builder.path] filled in, such as `/v1/users/{id}`, or null. It names the operation, for metrics,
     * and stays the same across redirects.
     */
    public val pathTemplate: String? get() = attribute(PATH_TEMPLATE)

    /** By its method, unless the caller knows better. */
    @get:JvmSynthetic
    internal val isSafeToRepeat: Boolean
        get() = options.safeToRepeat ?: isIdempotent(method)

    @get:JvmSynthetic
    internal val isReplayable: Boolean get() = body?.isReplayable ?: true

    @get:JvmSynthetic
    internal val asksToSwitch: Boolean get() = method == "CONNECT" || "Upgrade" in headers

    @get:JvmSynthetic
    internal val needsNewConnection: Boolean
        get() = options.freshConnection || (options.freshConnectionForPost && method == "POST") || asksToSwitch

    @PublishedApi
    @Deprecated(KEPT_FOR_COMPATIBILITY)
    internal fun hasProgressListener(): Boolean = options.hasProgressListener

    /** The value that [Builder.attribute] set for [key], or null. Redirects, resends and retries keep it. */
    public fun <T : Any> attribute(key: AttributeKey<T>): T? = options.given.attributes?.get(key)?.let(key::cast)

    /** A builder that starts as this request. In Java, use `RequestBuilder.from`. */
    @JvmSynthetic
    public fun newBuilder(): Builder = Builder(this)

    /** A copy with the changes that [configure] makes. */
    @JvmSynthetic
    public inline fun with(configure: Builder.() -> Unit): Request {
        val builder = newBuilder()
        try {
            return builder.apply(configure).build()
        } catch (failure: Throwable) {
            builder.abandon()
            throw failure
        }
    }

    /** The method and the URL without secrets. */
    override fun toString(): String = "$method ${url.redacted()}"

    @JvmSynthetic
    internal fun copy(
        url: Url = this.url,
        method: String = this.method,
        headers: Headers = this.headers,
        body: RequestBody? = this.body,
    ): Request = Request(url, method, headers, body, options, boundTo)

    @JvmSynthetic
    internal fun plus(added: Headers): Request =
        copy(headers = if (headers.size == 0) added else headers.newBuilder().addAll(added).build())

    /** Whether a default may be sent for [header]: the caller neither set nor removed it. */
    @JvmSynthetic
    internal fun leavesOpen(header: String): Boolean = header !in headers && !options.suppresses(header)

    /** Describes a request. A body's content type is sent unless a `Content-Type` header is set. */
    public class Builder @PublishedApi internal constructor(request: Request) :
        CallSettings(request.options.given, null, request.headers) {
        private val boundTo = request.boundTo
        private val inheritedBody = request.body
        private var pathValues = emptyMap<String, String>()
        private var givenTemplate: String? = null

        /** Where the request goes. */
        public var url: Url = request.url

        /** Any token; its case is kept. */
        public var method: String = request.method

        /** What the request carries. Any method may have a body. */
        public var body: RequestBody? = request.body
            set(value) {
                if (value !== field) abandon()
                field = value
            }

        /** Appends a query parameter, encoding [name] and [value]. */
        public fun query(name: String, value: String) {
            url = url.newBuilder().query(name, value).build()
        }

        /** Appends a query parameter that is a bare name, with no `=`. */
        public fun query(name: String) {
            url = url.newBuilder().query(name).build()
        }

        /** Appends a query parameter with a number. */
        @JvmSynthetic
        public fun query(name: String, value: Number): Unit = query(name, value.toString())

        /** Appends a query parameter that is `true` or `false`. */
        @JvmSynthetic
        public fun query(name: String, value: Boolean): Unit = query(name, value.toString())

        /**
         * Puts the text of [value] in place of `{name}` in the URL's path, escaped so that it stays within one segment.
         * It may not be empty, `.` or `..`. [build] refuses a name that the path lacks, and one that is left unfilled.
         */
        public fun path(name: String, value: Any) {
            val text = value.toString()
            require(text != "" && text != "." && text != "..") { "The value of {$name} cannot be empty, . or .." }
            pathValues = pathValues + (name to text)
        }

        /** Sets [Request.pathTemplate] for a URL that was filled in elsewhere, in place of the one from [path]. */
        public fun pathTemplate(template: String) {
            givenTemplate = template
        }

        /** Sets the value of [key], or removes it if null. It is never sent. */
        public fun <T : Any> attribute(key: AttributeKey<T>, value: T?) {
            attributes = if (value == null) attributes?.minus(key) else attributes.orEmpty() + (key to value)
        }

        /** Appends one segment to the path, as [Url.Builder.pathSegment] does: a `/` in it is escaped. */
        public fun pathSegment(segment: String) {
            url = url.newBuilder().pathSegment(segment).build()
        }

        /** Shows [auth] to the origin that [url] has now, and to no other. */
        public fun auth(auth: Auth): Unit = auth(url.origin, auth)

        /** Sends [bytes], which are not copied and must not change during a call. */
        @JvmOverloads
        public fun body(bytes: ByteArray, contentType: String? = "application/octet-stream") {
            body = BytesBody(bytes, contentType)
        }

        /** Sends [text] in the charset that [contentType] names, or else in UTF-8. */
        @JvmOverloads
        public fun body(text: String, contentType: String? = "text/plain; charset=utf-8") {
            body = BytesBody(encodeText(text, contentType), contentType)
        }

        /** Streams [file]. The call fails if the file changes size while it is being sent. */
        @JvmOverloads
        public fun body(file: Path, contentType: String? = "application/octet-stream") {
            body = FileBody(file, contentType)
        }

        /** As the [body] of a [Path]. */
        @JvmOverloads
        public fun body(file: File, contentType: String? = "application/octet-stream"): Unit =
            body(file.toPath(), contentType)

        /** Streams what [chunks] emits, as [writeBody] does. It is collected in the caller's context. */
        @JvmSynthetic
        public fun body(
            chunks: Flow<ByteArray>,
            contentType: String? = "application/octet-stream",
            length: Long? = null,
            replayable: Boolean = false,
        ): Unit = writeBody(contentType, length, replayable) { sink -> chunks.collect { sink.write(it) } }

        /** Streams [stream] once, in chunks unless [length] is given. It is closed however the call ends. */
        @JvmOverloads
        public fun body(stream: InputStream, contentType: String? = "application/octet-stream", length: Long? = null) {
            body = streamBody(stream, contentType, length)
        }

        /** Sends [value] as JSON in UTF-8. It is encoded when a call begins, with that call's `jsonFormat` setting. */
        @JvmSynthetic
        public inline fun <reified T> json(value: T): Unit = jsonBody { it.encodeToString(value) }

        /** Sends [value] as JSON, by [serializer]. */
        @JvmSynthetic
        public fun <T> json(serializer: SerializationStrategy<T>, value: T): Unit =
            jsonBody { it.encodeToString(serializer, value) }

        /** Sends a URL-encoded form. */
        @JvmSynthetic
        public fun form(charset: Charset = Charsets.UTF_8, fill: Form.() -> Unit) {
            body = Form(charset).apply(fill).toBody()
        }

        /** Sends a `multipart/form-data` form. */
        @JvmSynthetic
        public fun multipart(fill: Multipart.() -> Unit) {
            val parts = Multipart()
            try {
                parts.fill()
            } finally {
                // Also after a failure, so that abandoning this builder closes the streams handed over so far.
                body = parts.toBody()
            }
        }

        /**
         * Streams what [writer] writes: exactly [length] bytes, or in chunks if that is null. Only a [replayable]
         * writer is ever run twice, as a resend or a 307 needs.
         */
        @JvmSynthetic
        public fun writeBody(
            contentType: String? = "application/octet-stream",
            length: Long? = null,
            replayable: Boolean = false,
            writer: BodyWriter,
        ) {
            body = WriterBody(writer, contentType, length, replayable)
        }

        @PublishedApi
        @JvmSynthetic
        internal fun jsonBody(encode: (Json) -> String) {
            body = JsonBody(encode, "application/json")
        }

        /** Closes the streams of a body that will now never be sent. */
        @PublishedApi
        internal fun abandon() {
            if (body !== inheritedBody) body?.release()
        }

        /** The request. Throws [IllegalArgumentException] if the method or a setting is invalid. */
        public fun build(): Request {
            requireToken(method, "The method")
            val filled = if (pathValues.isEmpty()) url else filledUrl()
            givenTemplate?.let { attribute(PATH_TEMPLATE, it) }
            return Request(filled, method, headers.build(), body, CallOptions(this), boundTo)
        }

        private fun filledUrl(): Url {
            val template = requireNotNull(url.template) { "The URL's path has no {${pathValues.keys.first()}}" }
            attribute(PATH_TEMPLATE, template.labelOf(url.path))
            return url.newBuilder().pathAsIs(template.fill(url.path, pathValues)).build()
        }
    }
}

private val PATH_TEMPLATE = AttributeKey<String>("pathTemplate")

/** A request to [url] as [configure] describes it. */
@JvmSynthetic
public inline fun Request(url: String, method: String = "GET", configure: Request.Builder.() -> Unit): Request =
    Request(url, method).with(configure)

/** A request to [url] as [configure] describes it. */
@JvmSynthetic
public inline fun Request(url: Url, method: String = "GET", configure: Request.Builder.() -> Unit): Request =
    Request(url, method).with(configure)
