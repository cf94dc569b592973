package dev.berth.internal.socket

import dev.berth.internal.platform.NewerPlatform
import dev.berth.internal.threads.EventLoop
import dev.berth.internal.threads.Polled
import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import io.ktor.network.selector.SelectorManager
import io.ktor.network.sockets.Socket
import io.ktor.network.sockets.UnixSocketAddress
import io.ktor.network.sockets.aSocket
import kotlinx.coroutines.delay
import kotlinx.coroutines.suspendCancellableCoroutine
import java.io.File
import java.io.IOException
import java.net.InetSocketAddress
import java.net.SocketException
import java.net.StandardProtocolFamily
import java.nio.ByteBuffer
import java.nio.channels.SelectableChannel
import java.nio.channels.SocketChannel
import java.nio.channels.spi.SelectorProvider
import kotlin.coroutines.Continuation
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration.Companion.milliseconds
import io.ktor.network.sockets.InetSocketAddress as KtorAddress

/** Opens Ktor sockets, which wait on [loop]. */
internal class KtorSockets(private val loop: EventLoop) {
    suspend fun connect(address: InetSocketAddress, settings: SocketSettings): SocketTransport {
        val provider = SelectorProvider.provider().let { if (settings.isPlain) it else PreparingProvider(it, settings) }
        // As a literal, since Ktor would block on DNS for a name.
        val target = KtorAddress(address.address.hostAddress, address.port)
        return open { aSocket(Selecting(provider)).tcp().connect(target) { noDelay = settings.noDelay } }
    }

    suspend fun connect(path: String, settings: SocketSettings): SocketTransport {
        if (!hasUnixSockets()) throw IOException("this platform has no unix sockets; they need Java 16")
        var pause = FIRST_PAUSE
        while (true) {
            try {
                return open { connectToFile(path, settings) }
            } catch (failure: SocketException) {
                if (!isBacklogFull(failure, path)) throw failure
            }
            // No event says when there is room again. The call's connectTimeout ends the wait.
            delay(pause)
            pause = minOf(pause * 2, LONGEST_PAUSE)
        }
    }

    private suspend fun connectToFile(path: String, settings: SocketSettings): Socket =
        aSocket(Selecting(SelectorProvider.provider())).tcp().connect(UnixSocketAddress(path)).also { socket ->
            val channel = socket.nioChannel
            // Options of TCP and IP say nothing about a file.
            val fitting = settings.options.filter { it.fits(channel) }
            runCatching { fitting.forEach { it.applyTo(channel) } }.onFailure { channel.close() }.getOrThrow()
        }

    /**
     * Linux answers EAGAIN where TCP would wait. Java shows only its text, which is in the user's language, so it is
     * told by what it is not: a refusal or a denial, which are subclasses, or a path that is of no use.
     */
    private fun isBacklogFull(failure: SocketException, path: String): Boolean =
        failure.javaClass == SocketException::class.java && "wrong type" !in failure.message.orEmpty() &&
            path.toByteArray().size <= MAX_PATH && File(path).exists()

    private inline fun open(connect: () -> Socket): SocketTransport = try {
        SocketTransport(connect().nioChannel, loop)
    } catch (failure: Throwable) {
        loop.releaseClosedChannels()
        throw failure
    }

    @NewerPlatform
    private fun hasUnixSockets() = runCatching { StandardProtocolFamily.valueOf("UNIX") }.isSuccess

    /** Ktor's byte channels cost a coroutine and a hop each way; the NIO channel beneath is three times as fast. */
    private val Socket.nioChannel: SocketChannel get() = (this as Selectable).channel as SocketChannel

    /** The loop in place of Ktor's own selector, which wakes twice a second and forgets a wait after each answer. */
    private inner class Selecting(override val provider: SelectorProvider) : SelectorManager {
        override val coroutineContext: CoroutineContext get() = EmptyCoroutineContext

        override suspend fun select(selectable: Selectable, interest: SelectInterest): Unit =
            suspendCancellableCoroutine { waiter -> loop.watch(OneWait(selectable.channel, interest.flag, waiter)) }

        override fun notifyClosed(selectable: Selectable) = loop.releaseClosedChannels()

        override fun close() = Unit
    }

    private class OneWait(
        override val channel: SelectableChannel,
        override var interests: Int,
        private val waiter: Continuation<Unit>,
    ) : Polled {
        override fun onReady(operations: Int, scratch: ByteBuffer) = end(Result.success(Unit))

        override fun onLost(cause: IOException) = end(Result.failure(cause))

        private fun end(outcome: Result<Unit>) {
            if (interests == 0) return
            interests = 0
            waiter.resumeWith(outcome)
        }
    }

    private companion object {
        const val MAX_PATH = 106
        val FIRST_PAUSE = 1.milliseconds
        val LONGEST_PAUSE = 32.milliseconds
    }
}
