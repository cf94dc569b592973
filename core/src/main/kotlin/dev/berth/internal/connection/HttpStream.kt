package dev.berth.internal.connection

import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.time.Clock
import dev.berth.message.Headers

/** One request and its response on a connection. A writer and a reader may work at once. */
internal interface HttpStream {
    /** After the final head: the length of the body, if the head gives it. */
    val bodyLength: Long?

    /** Whether the body has been read to its end. */
    val isBodyComplete: Boolean

    /** After the final head: false if only the end of the connection ends the body. */
    val isEndMarked: Boolean get() = true

    /** After the final head: whether the server is staying, so that it may still want the rest of the request. */
    val isPersistent: Boolean

    val trailers: Headers

    /** After [writeHead] with a whole body: whether flow control left all of that body to [writeBody]. */
    val owesBody: Boolean get() = false

    /** Writes the head, and with it [wholeBody] if that is all there is to send. */
    suspend fun writeHead(wholeBody: ByteArray?)

    /** Writes at most one block of the body; [isLast] ends the request. */
    suspend fun writeBody(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean)

    /** The next head, interim or final. */
    suspend fun readHead(): ReceivedHead

    /** After the final head, when the body's reader may be a while: holds no more memory than it must. */
    fun shrink() = Unit

    /** Reads at least one byte of the body, or returns -1 at its end. */
    suspend fun readBody(into: ByteArray, offset: Int, length: Int): Int

    /** After a head that switched protocols: takes the transport, and what has been read of it, out of HTTP's hands. */
    fun detach(): Pair<Transport, ReadBuffer>

    /** Ends the stream while no one is reading, finished or not. The connection stays usable if it can. */
    fun finish()

    /** Ends the stream from any thread, and fails its reader and writer. [timedOut] casts doubt on the connection. */
    fun abort(timedOut: Boolean)
}

/** Hears of a stream's bytes as they move. */
internal interface StreamObserver {
    /** The request is about to reach the wire: from here on, the server may act on it. */
    fun committing()

    /** The connection has answered others before, whichever call opened it. */
    fun following()

    /** When a byte of this stream last moved, by the client's clock. */
    val lastProgress: Long

    /** While the stream waits for others on its connection, silence is counted from their progress. Null ends that. */
    fun queued(progressAhead: Clock?)

    fun sent(count: Int)

    fun received(count: Int)
}
