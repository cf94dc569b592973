package dev.berth.message

import dev.berth.internal.http.Fault
import dev.berth.internal.http.Resend
import java.io.IOException

/**
 * The failure of a call. Its message names the cause and, where there is one, the setting that governs it.
 * A 4xx or 5xx status is a response, not a failure, until [Response.ensureSuccess] is called.
 */
public class HttpException internal constructor(
    @Transient private val fault: Fault,
    @Transient private val url: Url,
    /** How far the request had come. */
    public val phase: Phase,
    /** The head of the response, if one came. Java's serialization leaves it out. */
    @Transient public val head: ResponseHead?,
    /** False only when no server can have acted on the call, so that repeating it is safe whatever its method. */
    public val serverMayHaveActed: Boolean,
) : IOException(describe(fault, url, phase, head), fault.cause) {
    /** A failure of [request] for an interceptor or a test to throw. */
    @JvmOverloads
    public constructor(
        kind: Kind,
        message: String,
        request: Request,
        serverMayHaveActed: Boolean = true,
        cause: Throwable? = null,
    ) : this(
        Fault(kind, message, cause),
        request.url,
        if (serverMayHaveActed) Phase.HEADERS else Phase.CONNECT,
        null,
        serverMayHaveActed,
    )

    /** What went wrong. */
    public val kind: Kind = fault.kind

    /** Which timeout passed. Null for other kinds than `TIMEOUT`, and for one that a mock or an interceptor made. */
    public val timeout: Timeout? = fault.details.timeout

    /** What is wrong with the certificate of the server or, for the kind `PROXY`, of the proxy. Otherwise null. */
    public val certificateProblem: CertificateProblem? = fault.details.certificateProblem

    /** For the kind `PROXY`: the proxy that failed, if one had been chosen. Java's serialization leaves it out. */
    @Transient
    public val proxy: ProxyServer? = fault.details.proxy

    /** For the kind `STREAM_RESET`: the error code that the server sent (RFC 9113 §7). Otherwise null. */
    public val resetCode: Int? = fault.details.resetCode

    /** The URL of the request that failed, without user info or query values. */
    public val redactedUrl: String = url.redacted()

    /**
     * The response with its body, after `ensureSuccess`, a refused WebSocket or event stream, or a failure to parse.
     * Of a streamed body it has the start: up to 64 KiB, and what came within a second. That is read when the block or
     * interceptor that had the response has ended, so it is null until then. For the kind `PROXY`, it is the proxy's
     * own refusal of a tunnel, with the start of its body likewise.
     */
    public val response: Response? get() = head as? Response ?: explanation

    @Transient
    @Volatile
    @get:JvmSynthetic
    @set:JvmSynthetic
    internal var explanation: Response? = null

    @get:JvmSynthetic
    internal val resend: Resend = fault.resend

    /** This failure of a later request, for a caller whose earlier one was answered. */
    @JvmSynthetic
    internal fun afterAnAnswer(): HttpException =
        if (serverMayHaveActed) this else HttpException(fault, url, phase, head, serverMayHaveActed = true)

    /** The timeouts, each named after its setting. Later versions may add to them. */
    public enum class Timeout {
        /** `timeout`, for the whole call. */
        CALL,
        CONNECT,
        HEAD,
        READ,
        WRITE,
        PONG,
        CLOSE,
    }

    /** The reasons to refuse a certificate. Later versions may add to them. */
    public enum class CertificateProblem {
        /** It leads to no trusted root, has expired, or was refused by a trust manager. */
        UNTRUSTED,

        /** It is for another host. */
        WRONG_HOST,

        /** Its chain has none of the host's pinned keys. */
        NOT_PINNED,
    }

    /** The causes of failure. Later versions may add to them. */
    public enum class Kind {
        /** A timeout passed; [timeout] says which. */
        TIMEOUT,

        /** The host has no address. */
        UNKNOWN_HOST,

        /** No connection could be made. */
        UNREACHABLE,

        /** The proxy could not be chosen, reached or persuaded. There is no falling back on a direct connection. */
        PROXY,

        /** The server's certificate is not trusted, or not for this host. */
        CERTIFICATE,

        /** TLS failed for another reason. */
        TLS,

        /** The connection ended before the response was whole. */
        CONNECTION_LOST,

        /** The server ended this request's HTTP/2 stream, though not the connection. */
        STREAM_RESET,

        /** The server broke the rules of the protocol. */
        PROTOCOL,

        /** The body is larger than `maxBodyBytes`. */
        BODY_TOO_LARGE,

        /** The response passed another limit on size or count. */
        LIMIT,

        /** More calls were waiting for a slot than `maxWaiters` allows. */
        QUEUE_FULL,

        /** There were more redirects than `maxRedirects`. */
        TOO_MANY_REDIRECTS,

        /** A redirect could not be followed. */
        REDIRECT,

        /** The body could not be decoded. */
        DECODING,

        /** The status was not 2xx where success was required. */
        STATUS,

        /** No token could be fetched. */
        AUTH,

        /** A download does not have the checksum that it should. */
        CHECKSUM,

        /** The request cannot be sent as it stands. */
        INVALID_REQUEST,

        /** The request body could not be read, or the response body could not be stored. */
        LOCAL_IO,

        /** The client or the exchange was closed. */
        CLOSED,

        /** The origin's circuit breaker is open, so the request was not sent. */
        CIRCUIT_OPEN,
    }
}

/** A failure that a head has caused did not happen while waiting for that head. */
private fun describe(fault: Fault, url: Url, phase: Phase, head: ResponseHead?): String {
    val isCausedByHead = fault.kind == HttpException.Kind.STATUS || (head != null && phase == Phase.HEADERS)
    return "${fault.message} (${if (isCausedByHead) "" else "${phase.activity}, "}${url.redacted()})"
}
