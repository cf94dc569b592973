package dev.berth.message

import dev.berth.internal.url.Origin
import kotlinx.serialization.json.Json
import java.nio.file.Path
import kotlin.time.Duration
import kotlin.time.toKotlinDuration

/**
 * What can be set on a client and overridden on a request. A setting left null takes the client's value, or else
 * the default. [Duration.INFINITE] turns a timeout off.
 */
@SettingsDsl
public open class CallSettings internal constructor(own: CallSettings?, base: CallSettings?, headers: Headers) {
    @get:JvmSynthetic
    internal val headers: Headers.Builder = headers.newBuilder()

    /** For the whole call, slot wait and redirects included. Default: 60 s if both bodies are in memory, else none. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var timeout: Duration? = own?.timeout ?: base?.timeout

    /** For DNS, TCP, proxy and TLS together. Default: 10 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var connectTimeout: Duration? = own?.connectTimeout ?: base?.connectTimeout

    /**
     * The longest time from a request's having its slot to its final head, connecting and uploading included. Until
     * then it takes the place of [readTimeout]. Each redirect and retry has its own. A wait for a slot
     * fails only when no waiting call has got one for this long. Default: none.
     */
    @get:JvmSynthetic @set:JvmSynthetic
    public var headTimeout: Duration? = own?.headTimeout ?: base?.headTimeout

    /** The longest silence while waiting for the server's bytes. Default: 30 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var readTimeout: Duration? = own?.readTimeout ?: base?.readTimeout

    /** The longest wait for the server to take more of the request. Default: 30 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var writeTimeout: Duration? = own?.writeTimeout ?: base?.writeTimeout

    /** How long a request with `Expect: 100-continue` holds its body back for an answer. Default: 1 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var continueTimeout: Duration? = own?.continueTimeout ?: base?.continueTimeout

    /**
     * How long a response from `openStream` keeps its slot while nobody reads it. After that it holds only its
     * connection, and can still be read. Default: for ever.
     */
    @get:JvmSynthetic @set:JvmSynthetic
    public var unreadSlotTime: Duration? = own?.unreadSlotTime ?: base?.unreadSlotTime

    /** The largest response body, counted after decoding. Default: 64 MiB into memory, unlimited when streamed. */
    public var maxBodyBytes: Long? = own?.maxBodyBytes ?: base?.maxBodyBytes

    /** The largest response head, and the largest trailer section. Default: 256 KiB. */
    public var maxHeadBytes: Int? = own?.maxHeadBytes ?: base?.maxHeadBytes

    /** The most fields in a response head, or in its trailers. Default: 1,000. */
    public var maxHeadFields: Int? = own?.maxHeadFields ?: base?.maxHeadFields

    /** The most 1xx responses before the final one. Default: 100. */
    public var maxInterimResponses: Int? = own?.maxInterimResponses ?: base?.maxInterimResponses

    /** Whether redirects are followed or returned. Default: true. */
    public var followRedirects: Boolean? = own?.followRedirects ?: base?.followRedirects

    /** The most redirects in one call. Default: 20. */
    public var maxRedirects: Int? = own?.maxRedirects ?: base?.maxRedirects

    /** Whether a redirect may lead from https to http. Default: false. */
    public var allowInsecureRedirects: Boolean? = own?.allowInsecureRedirects ?: base?.allowInsecureRedirects

    /** Whether content codings are advertised and decoded. False gives the body's raw bytes. Default: true. */
    public var decompress: Boolean? = own?.decompress ?: base?.decompress

    /** Whether request bodies are sent in gzip, which the server must expect. Default: false. */
    public var compressRequest: Boolean? = null

    /** Reads and writes JSON. Default: kotlinx-serialization's defaults, but ignoring unknown keys. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var jsonFormat: Json? = own?.jsonFormat ?: base?.jsonFormat

    /** Reads and writes JSON by Java's types, for Java's `json` methods. Default: none. */
    public var jsonCodec: JsonCodec? = own?.jsonCodec ?: base?.jsonCodec

    /** Whether the request may be repeated after the server may have seen it. Default: true for idempotent methods. */
    public var safeToRepeat: Boolean? = own?.safeToRepeat ?: base?.safeToRepeat

    /** How often a call is tried again after a passing failure or status, where that is safe. Default: 0. */
    public var maxRetries: Int? = null

    /** The statuses that are worth a retry. Default: 408, 429, 500, 502, 503 and 504. */
    public var retryStatuses: Set<Int>? = own?.retryStatuses ?: base?.retryStatuses

    /** The pause before the first retry. It then doubles, less up to half at random. Default: 500 ms. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var retryDelay: Duration? = own?.retryDelay ?: base?.retryDelay

    /** The longest pause. A response whose `Retry-After` asks for more is returned instead. Default: 60 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var maxRetryDelay: Duration? = own?.maxRetryDelay ?: base?.maxRetryDelay

    /** Follows the request body as it is written. */
    public var onUploadProgress: ProgressListener? = own?.onUploadProgress ?: base?.onUploadProgress

    /** Follows the response body as it is read. */
    public var onDownloadProgress: ProgressListener? = own?.onDownloadProgress ?: base?.onDownloadProgress

    /** Whether the request opens a new connection rather than take a parked one. Default: false. */
    public var freshConnection: Boolean? = own?.freshConnection ?: base?.freshConnection

    /** Whether every POST does so, which rules out one failing on a connection that has just died. Default: false. */
    public var freshConnectionForPost: Boolean? = own?.freshConnectionForPost ?: base?.freshConnectionForPost

    /** How many requests may line up on one HTTP/1 connection. Default: 1, which is no pipelining. */
    public var pipelineDepth: Int? = own?.pipelineDepth ?: base?.pipelineDepth

    /** A [ProxyServer], [DIRECT] or a function. Default: the JVM's `ProxySelector`, then the environment. */
    public var proxy: ProxyChooser? = own?.proxy ?: base?.proxy

    /** A socket file to connect to, in place of the URL's host and of any proxy. Default: none. */
    public var unixSocket: Path? = own?.unixSocket ?: base?.unixSocket

    /** Whether a URL may name a socket file. Turn it off to fetch URLs that others supply. Default: true. */
    public var allowSocketUrls: Boolean? = own?.allowSocketUrls ?: base?.allowSocketUrls

    /** Only requests with equal keys share a connection. Default: none. */
    public var sessionKey: String? = own?.sessionKey ?: base?.sessionKey

    /**
     * The account whose cached responses the call may have and adds to. It takes the place of the cache's own
     * separation by credentials, trust and proxy, so entries outlast a change of those. Default: none.
     */
    public var cachePartition: String? = own?.cachePartition ?: base?.cachePartition

    /** The newest version of HTTP to speak. Default: HTTP/2, which is offered in every TLS handshake. */
    public var maxVersion: HttpVersion? = own?.maxVersion ?: base?.maxVersion

    /** Whether cleartext connections speak HTTP/2 from the start, which the server must expect. Default: false. */
    public var http2PriorKnowledge: Boolean? = own?.http2PriorKnowledge ?: base?.http2PriorKnowledge

    /** Whether a body that only a TLS connection's end delimits is whole without `close_notify`. Default: false. */
    public var allowMissingCloseNotify: Boolean? = own?.allowMissingCloseNotify ?: base?.allowMissingCloseNotify

    @get:JvmSynthetic @set:JvmSynthetic
    internal var suppressedHeaders: Set<String>? =
        combined(base?.suppressedHeaders, own?.suppressedHeaders) { first, second -> first + second }

    @get:JvmSynthetic @set:JvmSynthetic
    internal var credentials: Map<Origin, Auth>? =
        combined(base?.credentials, own?.credentials) { first, second -> first + second }

    @get:JvmSynthetic @set:JvmSynthetic
    internal var observers: Map<String, CallObserver>? =
        combined(base?.observers, own?.observers) { first, second -> first + second }

    @get:JvmSynthetic @set:JvmSynthetic
    internal var attributes: Map<AttributeKey<*>, Any>? = own?.attributes ?: base?.attributes

    init {
        base?.let(::copyFeatures)
        own?.let(::copyFeatures)
    }

    /** From field to field, so that a shrinker can see that nothing sets one, and drop its link of the chain. */
    private fun copyFeatures(from: CallSettings) {
        if (from.compressRequest != null) compressRequest = from.compressRequest
        if (from.maxRetries != null) maxRetries = from.maxRetries
    }

    /** Shows [auth] to [origin], such as `https://api.example.org`, and to no other. */
    public fun auth(origin: String, auth: Auth) {
        val url = Url(origin)
        require(url.target == "/") { "auth needs an origin, such as ${url.origin}, without a path or query" }
        auth(url.origin, auth)
    }

    @JvmSynthetic
    internal fun auth(origin: Origin, auth: Auth) {
        credentials = credentials.orEmpty() + (origin to auth)
    }

    /** Lets [observer] follow calls and their attempts, in place of any other of that [name]. */
    public fun observer(name: String, observer: CallObserver) {
        observers = observers.orEmpty() + (name to observer)
    }

    /** Sets a header, in place of the client's or the default one. Throws on a line break in [name] or [value]. */
    public fun header(name: String, value: String) {
        headers.set(name, value)
    }

    /** Adds a header beside others of that name set here. */
    public fun addHeader(name: String, value: String) {
        headers.add(name, value)
    }

    /** Removes a header, and keeps the client's or the default one from being sent in its place. Framing stays. */
    public fun removeHeader(name: String) {
        headers.remove(name)
        suppressedHeaders = suppressedHeaders.orEmpty() + name.lowercase()
    }

    // The same durations for Java, which cannot name Kotlin's.

    @PublishedApi
    @JvmName("setTimeout")
    internal fun setJavaTimeout(value: java.time.Duration) {
        timeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setConnectTimeout")
    internal fun setJavaConnectTimeout(value: java.time.Duration) {
        connectTimeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setHeadTimeout")
    internal fun setJavaHeadTimeout(value: java.time.Duration) {
        headTimeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setUnreadSlotTime")
    internal fun setJavaUnreadSlotTime(value: java.time.Duration) {
        unreadSlotTime = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setReadTimeout")
    internal fun setJavaReadTimeout(value: java.time.Duration) {
        readTimeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setWriteTimeout")
    internal fun setJavaWriteTimeout(value: java.time.Duration) {
        writeTimeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setRetryDelay")
    internal fun setJavaRetryDelay(value: java.time.Duration) {
        retryDelay = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setMaxRetryDelay")
    internal fun setJavaMaxRetryDelay(value: java.time.Duration) {
        maxRetryDelay = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setContinueTimeout")
    internal fun setJavaContinueTimeout(value: java.time.Duration) {
        continueTimeout = value.toKotlinDuration()
    }
}

private inline fun <T : Any> combined(first: T?, second: T?, combine: (T, T) -> T): T? =
    if (first != null && second != null) combine(first, second) else first ?: second
