package dev.berth.internal.socket

import dev.berth.internal.bytes.clearToWrite
import dev.berth.internal.bytes.flipToRead
import dev.berth.internal.bytes.limit
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.platform.NewerPlatform
import dev.berth.internal.platform.hasJava8Networking
import dev.berth.internal.threads.EventLoop
import dev.berth.internal.threads.Polled
import dev.berth.internal.threads.SCRATCH_SIZE
import kotlinx.coroutines.suspendCancellableCoroutine
import java.io.IOException
import java.net.SocketAddress
import java.nio.ByteBuffer
import java.nio.channels.SelectionKey.OP_READ
import java.nio.channels.SelectionKey.OP_WRITE
import java.nio.channels.SocketChannel
import kotlin.coroutines.resume

/**
 * A socket, read and written by whichever coroutine has the call.
 *
 * The exception is a small arrival, which its [loop] reads ahead. That leaves the socket drained, so it can stay
 * registered from one request to the next, which saves waking the loop and two `epoll_ctl` calls each time.
 */
internal class SocketTransport(override val channel: SocketChannel, val loop: EventLoop) :
    Transport,
    Polled {
    private var reader: Runnable? = null
    private var writer: Runnable? = null
    private var ahead = NO_BYTES
    private var failure: IOException? = null
    private var isClosed = false

    /** While large reads follow each other, the reader does better to take them straight from the socket. */
    private var isBulk = false

    val remoteAddress: SocketAddress? =
        if (hasJava8Networking) peerOf(channel) else channel.socket().remoteSocketAddress

    @Volatile
    override var interests: Int = 0
        private set

    @Synchronized
    override fun read(into: ByteBuffer): Int {
        val early = ahead
        if (early !== NO_BYTES) return early.moveTo(into).also { if (!early.hasRemaining()) ahead = NO_BYTES }
        failure?.let { throw it }
        return channel.read(into).also { count -> if (count > 0) isBulk = count >= SCRATCH_SIZE }
    }

    override fun whenReadable(listener: Runnable) {
        listen(OP_READ, listener) {
            reader = listener.takeIf { !isClosed && ahead === NO_BYTES }
            reader != null
        }
    }

    override suspend fun write(from: ByteBuffer) {
        channel.write(from)
        if (from.hasRemaining()) writeRest(from)
    }

    override fun onReady(operations: Int, scratch: ByteBuffer) {
        if (operations and OP_READ != 0) {
            synchronized(this) {
                if (!readAhead(scratch)) interests = interests and OP_READ.inv()
                reader.also { reader = null }
            }?.run()
        }
        if (operations and OP_WRITE != 0) {
            synchronized(this) {
                interests = interests and OP_WRITE.inv()
                writer.also { writer = null }
            }?.run()
        }
    }

    override fun onLost(cause: IOException) {
        synchronized(this) { failure = failure ?: cause }
        close()
    }

    override fun close() {
        runCatching(channel::close)
        val listeners = synchronized(this) {
            if (isClosed) return
            isClosed = true
            listOfNotNull(reader, writer).also {
                reader = null
                writer = null
            }
        }
        loop.releaseClosedChannels()
        listeners.forEach(Runnable::run)
    }

    private suspend fun writeRest(from: ByteBuffer) {
        while (from.hasRemaining()) {
            suspendCancellableCoroutine { waiter ->
                val listener = Runnable { waiter.resume(Unit) }
                listen(OP_WRITE, listener) {
                    writer = listener.takeIf { !isClosed }
                    writer != null
                }
            }
            channel.write(from)
        }
    }

    /** Has the loop wait for [operation] if [keep], run under the lock, keeps [listener]; otherwise runs that now. */
    private inline fun listen(operation: Int, listener: Runnable, keep: () -> Boolean) {
        val isKept = synchronized(this) {
            if (!keep()) return@synchronized false
            if (interests and operation != 0) return
            interests = interests or operation
            true
        }
        if (isKept) loop.watch(this) else listener.run()
    }

    /** Returns whether the socket is now drained and still open. */
    private fun readAhead(scratch: ByteBuffer): Boolean {
        if (isBulk || ahead.remaining() == SCRATCH_SIZE) return false
        scratch.clearToWrite()
        scratch.limit = SCRATCH_SIZE - ahead.remaining()
        val count = try {
            channel.read(scratch)
        } catch (cause: IOException) {
            failure = failure ?: cause
            -1
        }
        if (count > 0) append(scratch, count)
        return count >= 0 && ahead.remaining() < SCRATCH_SIZE
    }

    private fun append(scratch: ByteBuffer, count: Int) {
        val bytes = ByteArray(ahead.remaining() + count)
        if (ahead !== NO_BYTES) ahead.get(bytes, 0, bytes.size - count)
        scratch.flipToRead()
        scratch.get(bytes, bytes.size - count, count)
        ahead = ByteBuffer.wrap(bytes)
    }
}

/** A channel to a socket file has no `socket()` to ask. */
@NewerPlatform
private fun peerOf(channel: SocketChannel): SocketAddress? = channel.remoteAddress
