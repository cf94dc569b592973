package dev.berth.transport

import io.ktor.network.selector.InterestSuspensionsMap
import io.ktor.network.selector.SelectInterest
import io.ktor.network.selector.Selectable
import io.ktor.network.selector.SelectorManager
import io.ktor.network.sockets.aSocket
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import java.net.InetSocketAddress
import java.nio.channels.Pipe
import java.nio.channels.SelectableChannel
import io.ktor.network.sockets.InetSocketAddress as KtorAddress

/** Opens Ktor sockets on one selector, which lives as long as [scope]. */
internal class Sockets(scope: CoroutineScope) : AutoCloseable {
    private val selector = SelectorManager(scope.coroutineContext)
    private val rings = Channel<Unit>(Channel.CONFLATED)

    init {
        val doorbell = Doorbell()
        scope.coroutineContext.job.invokeOnCompletion { doorbell.close() }
        scope.launch(Dispatchers.Unconfined) {
            while (rings.receiveCatching().isSuccess) selector.select(doorbell, SelectInterest.WRITE)
        }
    }

    suspend fun connect(address: InetSocketAddress): SocketConduit {
        val socket = try {
            // From bytes, since Ktor would block on DNS for a name.
            aSocket(selector).tcp().connect(KtorAddress(address.address.address, address.port)) { noDelay = true }
        } catch (failure: Throwable) {
            releaseDescriptors()
            throw failure
        }
        // Ktor's byte channels cost a coroutine and a hop each way; the NIO channel beneath is three times as fast.
        return SocketConduit(socket as Selectable, this)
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
