package dev.berth.transport

import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import kotlinx.coroutines.suspendCancellableCoroutine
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

/** A Ktor socket, read and written through its NIO channel in the caller's own coroutine. */
internal class SocketConduit(private val socket: Selectable, private val sockets: Sockets) : Conduit {
    private val channel = socket.channel as SocketChannel
    private val isClosed = AtomicBoolean()
    private val readable = Readiness(SelectInterest.READ)
    private val writable = Readiness(SelectInterest.WRITE)

    val remoteAddress: SocketAddress? = channel.remoteAddress

    override fun read(into: ByteBuffer): Int = channel.read(into)

    override fun whenReadable(listener: Runnable) = readable.listen(listener)

    override suspend fun write(from: ByteBuffer) {
        channel.write(from)
        while (from.hasRemaining()) {
            suspendCancellableCoroutine { waiter -> writable.listen { waiter.resume(Unit) } }
            channel.write(from)
        }
    }

    override fun close() {
        if (!isClosed.compareAndSet(false, true)) return
        sockets.close(socket)
        readable.tell()
        writable.tell()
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
            } else if (isSelecting.compareAndSet(false, true)) {
                socket.interestOp(interest, true)
                select.startCoroutine(this)
            }
        }

        override fun resumeWith(result: Result<Unit>) {
            socket.interestOp(interest, false)
            isSelecting.set(false)
            if (result.isFailure) close()
            tell()
        }

        fun tell() {
            listener.getAndSet(null)?.run()
        }
    }
}
