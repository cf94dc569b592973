package dev.berth.transport

import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import io.ktor.network.selector.SelectorManager
import io.ktor.network.sockets.Socket
import io.ktor.network.sockets.UnixSocketAddress
import io.ktor.network.sockets.aSocket
import kotlinx.coroutines.suspendCancellableCoroutine
import java.io.IOException
import java.net.InetSocketAddress
import java.net.StandardProtocolFamily
import java.nio.ByteBuffer
import java.nio.channels.SelectableChannel
import java.nio.channels.SocketChannel
import java.nio.channels.spi.SelectorProvider
import java.util.concurrent.Executor
import kotlin.coroutines.Continuation
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import io.ktor.network.sockets.InetSocketAddress as KtorAddress

/** Opens Ktor sockets, which all wait on one [Poller]. */
internal class Sockets(thread: Executor, pacer: PollPacer) : AutoCloseable {
    private val poller = Poller(thread, pacer)
    private val scratch = ByteBuffer.allocateDirect(MAX_READ_AHEAD)

    suspend fun connect(address: InetSocketAddress, settings: SocketSettings): SocketConduit {
        val provider = SelectorProvider.provider().let { if (settings.isPlain) it else PreparingProvider(it, settings) }
        // As a literal, since Ktor would block on DNS for a name.
        val target = KtorAddress(address.address.hostAddress, address.port)
        return open { aSocket(Selecting(provider)).tcp().connect(target) { noDelay = settings.noDelay } }
    }

    suspend fun connect(path: String, settings: SocketSettings): SocketConduit {
        if (!hasUnixSockets) throw IOException("this platform has no unix sockets; they need Java 16")
        return open {
            aSocket(Selecting(SelectorProvider.provider())).tcp().connect(UnixSocketAddress(path)).also { socket ->
                val channel = socket.nioChannel
                // Options of TCP and IP say nothing about a file.
                val fitting = settings.options.filter { it.option in channel.supportedOptions() }
                runCatching { fitting.forEach { it.applyTo(channel) } }.onFailure { channel.close() }.getOrThrow()
            }
        }
    }

    override fun close() = poller.close()

    private inline fun open(connect: () -> Socket): SocketConduit = try {
        SocketConduit(connect().nioChannel, poller, scratch)
    } catch (failure: Throwable) {
        poller.wake()
        throw failure
    }

    private val hasUnixSockets: Boolean get() = runCatching { StandardProtocolFamily.valueOf("UNIX") }.isSuccess

    /** Ktor's byte channels cost a coroutine and a hop each way; the NIO channel beneath is three times as fast. */
    private val Socket.nioChannel: SocketChannel get() = (this as Selectable).channel as SocketChannel

    /** The poller in place of Ktor's own selector, which wakes twice a second and forgets a wait after each answer. */
    private inner class Selecting(override val provider: SelectorProvider) : SelectorManager {
        override val coroutineContext: CoroutineContext get() = EmptyCoroutineContext

        override suspend fun select(selectable: Selectable, interest: SelectInterest): Unit =
            suspendCancellableCoroutine { waiter -> poller.update(OneWait(selectable.channel, interest.flag, waiter)) }

        override fun notifyClosed(selectable: Selectable) = poller.wake()

        override fun close() = Unit
    }

    private class OneWait(
        override val channel: SelectableChannel,
        override var interests: Int,
        private val waiter: Continuation<Unit>,
    ) : Polled {
        override fun onReady(operations: Int) = end(Result.success(Unit))

        override fun onLost(cause: IOException) = end(Result.failure(cause))

        private fun end(outcome: Result<Unit>) {
            if (interests == 0) return
            interests = 0
            waiter.resumeWith(outcome)
        }
    }
}
