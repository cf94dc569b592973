package dev.berth.internal.socket

import dev.berth.internal.bytes.flipToRead
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import java.io.IOException
import java.nio.ByteBuffer

/**
 * Bytes that several calls queue for one transport. A coroutine of its own writes them, so that what is queued at about
 * the same time shares a system call, and no caller's cancellation can leave a message half written.
 */
internal class WriteQueue(
    private val transport: Transport,
    private val scope: CoroutineScope,
    /** Runs after each write, and once if writing fails. */
    private val onProgress: (failure: IOException?) -> Unit,
) {
    private val buffers = ArrayDeque<ByteBuffer>()
    private var isWriting = false
    private var hasFailed = false

    /** The bytes queued and not yet written. */
    @Volatile
    var backlog: Int = 0
        private set

    /** Queues bytes without waiting; the caller bounds [backlog]. They go out after the next [flush]. */
    @Synchronized
    fun put(bytes: ByteArray, offset: Int = 0, length: Int = bytes.size) {
        if (hasFailed) return
        var done = 0
        while (done < length) {
            if (buffers.lastOrNull()?.hasRemaining() != true) buffers.addLast(BufferPool.borrow())
            val buffer = buffers.last()
            val count = minOf(length - done, buffer.remaining())
            buffer.put(bytes, offset + done, count)
            done += count
        }
        backlog += length
    }

    fun flush() {
        synchronized(this) {
            if (isWriting || buffers.isEmpty()) return
            isWriting = true
        }
        scope.launch { writeAll() }
    }

    private suspend fun writeAll() {
        try {
            // Lets the calls that are ready to run add theirs first.
            yield()
            while (true) {
                val buffer = next() ?: return
                buffer.flipToRead()
                val count = buffer.remaining()
                transport.write(buffer)
                BufferPool.giveBack(buffer)
                synchronized(this) { backlog -= count }
                onProgress(null)
            }
        } catch (failure: Throwable) {
            synchronized(this) {
                hasFailed = true
                buffers.clear()
                backlog = 0
            }
            onProgress(asIoFailure(failure))
        }
    }

    /** A connector's stream may throw anything. */
    private fun asIoFailure(failure: Throwable) = failure as? IOException ?: IOException(failure)

    @Synchronized
    private fun next(): ByteBuffer? = buffers.removeFirstOrNull().also { isWriting = it != null }
}
