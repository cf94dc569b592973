package dev.berth.transport

import io.ktor.network.selector.InterestSuspensionsMap
import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import io.ktor.network.selector.SelectorManager
import io.ktor.network.sockets.Socket
import io.ktor.network.sockets.UnixSocketAddress
import io.ktor.network.sockets.aSocket
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import java.io.IOException
import java.net.InetSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.Pipe
import java.nio.channels.SelectableChannel
import java.nio.channels.SocketChannel
import java.nio.channels.spi.SelectorProvider
import kotlin.coroutines.ContinuationInterceptor
import io.ktor.network.sockets.InetSocketAddress as KtorAddress

/** Opens Ktor sockets on one selector, which lives as long as [scope]. */
internal class Sockets(scope: CoroutineScope) : AutoCloseable {
    val pacer: PollPacer = PollPacer(scope.coroutineContext[ContinuationInterceptor] as CoroutineDispatcher)
    private val selector = SelectorManager(scope.coroutineContext + pacer)
    private val rings = Channel<Unit>(Channel.CONFLATED)

    /** Where sockets read ahead, under its monitor. */
    val scratch: ByteBuffer = ByteBuffer.allocateDirect(MAX_READ_AHEAD)

    init {
        val doorbell = Doorbell()
        scope.coroutineContext.job.invokeOnCompletion { doorbell.close() }
        scope.launch(Dispatchers.Unconfined) {
            while (rings.receiveCatching().isSuccess) selector.select(doorbell, SelectInterest.WRITE)
        }
    }

    suspend fun connect(address: InetSocketAddress, settings: SocketSettings): SocketConduit {
        val preparing = if (settings.isPlain) selector else Preparing(selector, settings)
        // From bytes, since Ktor would block on DNS for a name.
        val target = KtorAddress(address.address.address, address.port)
        return open { aSocket(preparing).tcp().connect(target) { noDelay = settings.noDelay } }
    }

    suspend fun connect(path: String, settings: SocketSettings): SocketConduit {
        if (!UnixSocketAddress.isSupported()) throw IOException("this platform has no unix sockets; they need Java 16")
        return open {
            aSocket(selector).tcp().connect(UnixSocketAddress(path)).also { socket ->
                val channel = (socket as Selectable).channel as SocketChannel
                // Options of TCP and IP say nothing about a file.
                val fitting = settings.options.filter { it.option in channel.supportedOptions() }
                runCatching { fitting.forEach { it.applyTo(channel) } }.onFailure { close(socket) }.getOrThrow()
            }
        }
    }

    private inline fun open(connect: () -> Socket): SocketConduit = try {
        // Ktor's byte channels cost a coroutine and a hop each way; the NIO channel beneath is three times as fast.
        SocketConduit(connect() as Selectable, this)
    } catch (failure: Throwable) {
        releaseDescriptors()
        throw failure
    }

    suspend fun await(socket: Selectable, interest: SelectInterest) = selector.select(socket, interest)

    /** Ktor's own `close` finishes later on a shared dispatcher; this is done when it returns. */
    fun close(socket: Selectable) {
        runCatching { socket.channel.close() }
        selector.notifyClosed(socket)
        releaseDescriptors()
    }

    override fun close() {
        rings.close()
        selector.close()
    }

    /** A registered channel's descriptor is closed by the next selection, and an idle Ktor selector makes none. */
    private fun releaseDescriptors() {
        rings.trySend(Unit)
    }

    private class Preparing(selector: SelectorManager, settings: SocketSettings) : SelectorManager by selector {
        override val provider: SelectorProvider = PreparingProvider(selector.provider, settings)
    }

    /** Always ready for writing, so that waiting for it forces one selection. */
    private class Doorbell : Selectable {
        private val pipe = Pipe.open()
        override val channel: SelectableChannel = pipe.sink().configureBlocking(false)
        override val suspensions = InterestSuspensionsMap()
        override val isClosed: Boolean get() = !channel.isOpen
        override val interestedOps: Int = SelectInterest.WRITE.flag

        override fun interestOp(interest: SelectInterest, state: Boolean) = Unit

        override fun dispose() = close()

        override fun close() {
            pipe.source().use { channel.close() }
        }
    }
}
