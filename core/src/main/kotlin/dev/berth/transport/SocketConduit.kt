package dev.berth.transport

import dev.berth.message.clearToWrite
import dev.berth.message.flipToRead
import dev.berth.message.moveTo
import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import kotlinx.coroutines.suspendCancellableCoroutine
import java.io.IOException
import java.net.SocketAddress
import java.nio.ByteBuffer
import java.nio.channels.SocketChannel
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicReference
import kotlin.coroutines.Continuation
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.coroutines.resume
import kotlin.coroutines.startCoroutine

/**
 * A Ktor socket, read and written through its NIO channel in the caller's own coroutine.
 *
 * The exception is a small arrival, which the selector's thread reads ahead. That leaves the socket drained, so it can
 * stay registered from one request to the next, which saves waking the selector and two `epoll_ctl` calls each time.
 */
internal class SocketConduit(private val socket: Selectable, private val sockets: Sockets) : Conduit {
    private val channel = socket.channel as SocketChannel
    private val isClosed = AtomicBoolean()
    private val readable = Readiness(SelectInterest.READ)
    private val writable = Readiness(SelectInterest.WRITE)
    private val answer = AnswerWait(sockets.pacer.awaited)
    private var failure: IOException? = null

    @Volatile
    private var ahead = NO_BYTES

    /** While large reads follow each other, the reader does better to take them straight from the socket. */
    private var isBulk = false

    val remoteAddress: SocketAddress? = channel.remoteAddress

    @Synchronized
    override fun read(into: ByteBuffer): Int = take(into).also { count -> if (count != 0) answer.end() }

    private fun take(into: ByteBuffer): Int {
        val early = ahead
        if (early !== NO_BYTES) return early.moveTo(into).also { if (!early.hasRemaining()) ahead = NO_BYTES }
        failure?.let { throw it }
        return channel.read(into).also { count -> if (count > 0) isBulk = count >= MAX_READ_AHEAD }
    }

    override fun whenReadable(listener: Runnable) {
        while (answer.isWorthPolling) readAhead()
        readable.listen(listener)
        if (ahead !== NO_BYTES) readable.tell()
    }

    override suspend fun write(from: ByteBuffer) {
        answer.begin()
        try {
            channel.write(from)
        } catch (failure: IOException) {
            answer.end()
            throw failure
        }
        if (from.hasRemaining()) writeRest(from)
    }

    override fun close() {
        if (!isClosed.compareAndSet(false, true)) return
        sockets.close(socket)
        answer.end()
        readable.tell()
        writable.tell()
    }

    private suspend fun writeRest(from: ByteBuffer) {
        while (from.hasRemaining()) {
            suspendCancellableCoroutine { waiter -> writable.listen { waiter.resume(Unit) } }
            channel.write(from)
        }
    }

    /** Returns whether the socket is now drained and still open. */
    @Synchronized
    private fun readAhead(): Boolean {
        if (isBulk || ahead !== NO_BYTES) return false.also { answer.arrive() }
        val scratch = sockets.scratch
        // This is nearly always the selector's thread, but a `select` that need not wait goes on in its caller's.
        synchronized(scratch) {
            scratch.clearToWrite()
            val count = try {
                channel.read(scratch)
            } catch (cause: IOException) {
                failure = cause
                -1
            }
            if (count != 0) answer.arrive()
            scratch.flipToRead()
            if (count > 0) ahead = ByteBuffer.wrap(ByteArray(count).also(scratch::get))
            return count in 0 until MAX_READ_AHEAD
        }
    }

    /**
     * Ktor keeps a cancelled `select` registered and throws on a second one. So the `select` here belongs to no job
     * and is never cancelled; only its listener changes, which is how the park hands a watched socket to a call.
     */
    private inner class Readiness(private val interest: SelectInterest) : Continuation<Unit> {
        private val listener = AtomicReference<Runnable?>()
        private val isSelecting = AtomicBoolean()
        private val select: suspend () -> Unit = { sockets.await(socket, interest) }

        override val context: CoroutineContext get() = EmptyCoroutineContext

        fun listen(next: Runnable) {
            listener.set(next)
            if (isClosed.get()) {
                tell()
            } else if (!isSelecting.get() && isSelecting.compareAndSet(false, true)) {
                socket.interestOp(interest, true)
                select.startCoroutine(this)
            }
        }

        override fun resumeWith(result: Result<Unit>) {
            if (result.isSuccess && interest == SelectInterest.READ && readAhead()) {
                sockets.pacer.wasBusy = true
                select.startCoroutine(this)
            } else {
                socket.interestOp(interest, false)
                isSelecting.set(false)
                if (result.isFailure) close()
            }
            tell()
        }

        fun tell() {
            listener.getAndSet(null)?.run()
        }
    }
}

internal const val MAX_READ_AHEAD: Int = 16 shl 10
