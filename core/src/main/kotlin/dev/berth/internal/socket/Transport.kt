package dev.berth.internal.socket

import kotlinx.coroutines.suspendCancellableCoroutine
import java.nio.ByteBuffer
import kotlin.coroutines.resume

/**
 * A two-way byte stream. Transports stack: TLS runs over a socket. One reader and one writer may work at once.
 * Waiting is separate from reading, so that a waiting call holds no buffer and a parked connection can be watched.
 */
internal interface Transport : AutoCloseable {
    /** Whether the stream ended without the signal that tells an end from an attack, TLS's `close_notify`. */
    val isTruncated: Boolean get() = false

    /** Reads what is there without waiting: the count, 0 for nothing yet, or -1 at the end. */
    fun read(into: ByteBuffer): Int

    /**
     * Runs [listener] once, on any thread, when [read] may have news. It takes the place of an earlier listener, and
     * must do no more than wake a coroutine or queue a task.
     */
    fun whenReadable(listener: Runnable)

    /** Writes all of [from]. */
    suspend fun write(from: ByteBuffer)

    /** Closes an idle transport, with whatever goodbye its protocol has. It only signals. */
    fun retire() = close()

    /** Closes at once and fails a waiting reader or writer. It writes nothing, so any thread may call it. */
    override fun close()
}

internal suspend fun Transport.awaitReadable(): Unit = suspendCancellableCoroutine { waiter ->
    whenReadable { waiter.resume(Unit) }
}

/** Reads at least one byte, or returns -1 at the end. */
internal suspend fun Transport.readSome(into: ByteBuffer): Int {
    while (true) {
        val count = tapping { read(into) }
        if (count != 0) return count
        awaitReadable()
    }
}
