package dev.berth.event

import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.Transfer
import dev.berth.message.Url
import java.net.InetAddress

/**
 * Hears of every phase and decision of a client's calls. It runs inside the engine, on any thread, so it must be
 * quick and must not block. What it throws is ignored.
 */
public fun interface CallListener {
    /** Called as [event] happens. */
    public fun onEvent(event: CallEvent)
}

/** Something that happened to a call, or to a connection that it used last. */
public class CallEvent internal constructor(
    public val type: Type,
    /** The same for all events of one call, across redirects and resends. */
    public val callId: Long,
    /** The request at hand, with its attributes. Once a connection is parked, it no longer has its body. */
    public val request: Request,
    /** A few words for a log, without secrets: the addresses found, or why a connection was closed. */
    public val detail: String,
    /** The attempt that this is about, once there is one. */
    public val transfer: Transfer?,
    /** The response that this is about, if any. */
    public val head: ResponseHead?,
    /** The failure that this is about, if any. */
    public val error: Throwable?,
    /** For [Type.HOST_RESOLVED], the addresses found. Otherwise empty. */
    public val addresses: List<InetAddress> = emptyList(),
) {
    /** Where the request at hand goes. */
    public val url: Url get() = request.url

    /** The phase that the attempt was in; for [Type.PHASE_STARTED], the new one. */
    public val phase: Phase? = transfer?.phase

    /** When it happened, by [System.nanoTime]. */
    public val nanoTime: Long = System.nanoTime()

    override fun toString(): String = "call $callId $type $detail".trimEnd()

    /** The kinds of event. Later versions may add to them. */
    public enum class Type {
        CALL_STARTED,
        PHASE_STARTED,
        HOST_RESOLVED,
        ADDRESS_FAILED,
        CONNECTION_OPENED,
        CONNECTION_REUSED,
        REQUEST_HEAD_SENT,
        INTERIM_RESPONSE,
        RESPONSE_HEAD_RECEIVED,
        UPLOAD_CUT_SHORT,
        RESPONSE_BODY_RECEIVED,
        CONNECTION_PARKED,
        CONNECTION_CLOSED,
        RESENDING,
        RETRYING,
        REDIRECTING,
        AUTHENTICATING,
        DECODING,

        /** Each call ends with exactly one of this, [CALL_FAILED] and [CALL_CANCELLED]. */
        CALL_ENDED,
        CALL_FAILED,
        CALL_CANCELLED,

        /** The cache has answered a request, or let the server do so. The head has the `cacheStatus`. */
        CACHE_CONSULTED,

        /** Nobody has read a response from `openStream` for `unreadSlotTime`, so it has given up its slot. */
        RESPONSE_LEFT_UNREAD,

        /** Of balancing. The detail is the instance's address. */
        INSTANCE_EJECTED,
        INSTANCE_RESTORED,
        CIRCUIT_OPENED,
        CIRCUIT_CLOSED,

        /** A 429 has made `rateLimit` hold the origin's calls back. */
        ORIGIN_PAUSED,

        /** The call waits for `rateLimit`. */
        THROTTLED,
        HEDGING,

        /** A host's instances or the TLS files could not be read again, so the last good ones stay. */
        RELOAD_FAILED,
        TLS_FILES_RELOADED,
    }
}
