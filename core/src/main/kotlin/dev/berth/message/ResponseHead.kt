package dev.berth.message

import dev.berth.cookie.Cookie
import dev.berth.internal.cookie.cookiesIn
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.extractMediaType
import java.time.Instant

/** Everything about a response but its body. */
public open class ResponseHead internal constructor(
    /** The request that this answers: after redirects, the last one. */
    public val request: Request,
    @get:JvmSynthetic internal val received: ReceivedHead,
    /** What was sent, over which connection, and how long each phase took. */
    public val transfer: Transfer,
    /** The responses that led here, such as redirects, oldest first. */
    public val history: List<ResponseHead> = emptyList(),
) {
    internal constructor(head: ResponseHead, history: List<ResponseHead> = head.history) :
        this(head.request, head.received, head.transfer, history)

    /** The status code. */
    public val status: Int get() = received.status

    /** The server's reason phrase, which may be empty; [reasonPhrase] has the standard ones. */
    public val reason: String get() = received.reason

    /** The version of HTTP that the server answered in. */
    public val version: HttpVersion get() = received.version

    /** Version, status and reason, such as `HTTP/1.1 200 OK`. */
    public val statusLine: String get() = "$version $status $reason".trimEnd()

    /** The headers as the server sent them. `Content-Length` and `Content-Encoding` describe the undecoded body. */
    public val headers: Headers get() = received.headers

    /** The `Content-Type`, or null if none is valid. Of several, the one that a browser would take. */
    public val contentType: MediaType? get() = extractMediaType(headers.all("Content-Type"))

    /** The cookies that this response sets, less those that its URL may not set. One that it deletes has expired. */
    public val cookies: List<Cookie> get() = cookiesIn(headers, url, isSecureChannel = true, Instant.now())

    /** The fields that followed the body; empty until it has been read to its end. */
    public val trailers: Headers get() = transfer.trailers

    /** The URL that answered: after redirects, the last one. */
    public val url: Url get() = request.url

    /** Whether it came from the cache. Null if the client has none, or if the request bypassed it. */
    public val cacheStatus: CacheStatus? get() = transfer.cacheStatus

    /** Whether the status is 2xx. */
    public val isSuccess: Boolean get() = status in 200..299

    /** The status line and the URL without secrets. */
    override fun toString(): String = "$statusLine from ${url.redacted()}"

    @JvmSynthetic
    internal fun failure(fault: Fault, phase: Phase = Phase.BODY): HttpException =
        HttpException(fault, url, phase, this, serverMayHaveActed = true)

    @JvmSynthetic
    internal fun statusFault(): Fault =
        Fault(HttpException.Kind.STATUS, "The server answered $status ${reasonPhrase(status).orEmpty()}".trimEnd())
}
