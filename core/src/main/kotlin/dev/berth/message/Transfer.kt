package dev.berth.message

import dev.berth.internal.body.RefusedResponse
import dev.berth.internal.http.RequestHead
import dev.berth.internal.threads.Threads
import kotlin.time.Duration
import kotlin.time.Duration.Companion.nanoseconds

/** How one request and its response travelled. The figures grow until the body has ended, and are final then. */
public class Transfer internal constructor(@get:JvmSynthetic internal val threads: Threads = Threads.TRANSIENT) {
    private val nanosByPhase = LongArray(Phase.entries.size)
    private var phaseStart = -1L

    @Volatile
    @get:JvmSynthetic
    internal var phase: Phase = Phase.SLOT_WAIT
        private set

    @get:JvmSynthetic @set:JvmSynthetic
    internal var sentHead: RequestHead? = null

    @get:JvmSynthetic @set:JvmSynthetic
    internal var trailers: Headers = NO_HEADERS

    @get:JvmSynthetic @set:JvmSynthetic
    internal var upgraded: ByteStream? = null

    @Volatile
    @get:JvmSynthetic
    @set:JvmSynthetic
    internal var refusal: RefusedResponse? = null

    @get:JvmSynthetic @set:JvmSynthetic
    internal var cacheStatus: CacheStatus? = null

    /** Whether the body's end shows that it is whole, as a length, a last chunk or END_STREAM does. */
    @get:JvmSynthetic @set:JvmSynthetic
    internal var isEndMarked: Boolean = false

    /** The request line as sent; empty if nothing was. */
    public val requestLine: String get() = sentHead?.requestLine.orEmpty()

    /** The request's headers as sent, defaults included. */
    public val requestHeaders: Headers get() = sentHead?.headers ?: NO_HEADERS

    /** The connection used; null for a response that an interceptor, a mock or a cache made. */
    public var connection: ConnectionInfo? = null
        @JvmSynthetic internal set

    /** Whether the connection had served another request before. */
    public var isConnectionReused: Boolean = false
        @JvmSynthetic internal set

    /** Whether the connection was kept for further requests. */
    public var isConnectionKept: Boolean = false
        @JvmSynthetic internal set

    /** Whether the server answered before it had the whole request body, and the rest was not sent. */
    public var isUploadCutShort: Boolean = false
        @JvmSynthetic internal set

    /** Bytes written, with head and framing, before encryption. */
    public var bytesSent: Long = 0
        @JvmSynthetic internal set

    /** Bytes read, with head and framing, after decryption and before decoding. */
    public var bytesReceived: Long = 0
        @JvmSynthetic internal set

    /** The time spent in [phase]: zero if it was skipped or has not ended. */
    @JvmSynthetic
    public fun timeIn(phase: Phase): Duration = nanosByPhase[phase.ordinal].nanoseconds

    @PublishedApi
    @JvmName("timeIn")
    internal fun javaTimeIn(phase: Phase): java.time.Duration = java.time.Duration.ofNanos(nanosByPhase[phase.ordinal])

    @JvmSynthetic
    internal fun enter(next: Phase, now: Long) {
        leavePhase(now)
        phase = next
        phaseStart = now
    }

    @JvmSynthetic
    internal fun leavePhase(now: Long) {
        if (phaseStart >= 0) nanosByPhase[phase.ordinal] += now - phaseStart
        phaseStart = -1
    }
}
