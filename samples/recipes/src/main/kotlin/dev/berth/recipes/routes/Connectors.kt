package dev.berth.recipes.routes

import dev.berth.HttpClient
import dev.berth.message.ByteStream
import dev.berth.transport.Connector
import dev.berth.transport.Endpoint
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asExecutor
import kotlinx.coroutines.suspendCancellableCoroutine
import java.net.InetSocketAddress
import java.net.Socket
import javax.net.SocketFactory

fun overSocketsOf(client: HttpClient, factory: SocketFactory): HttpClient = client.derive {
    connector = Connector { endpoint -> SocketStream(factory.createSocket()).apply { connect(endpoint) } }
}

private class SocketStream(private val socket: Socket) : ByteStream {
    suspend fun connect(to: Endpoint) = blocking { socket.connect(InetSocketAddress(to.host, to.port)) }

    override suspend fun read(into: ByteArray, offset: Int, length: Int) =
        blocking { socket.getInputStream().read(into, offset, length) }

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) =
        blocking { socket.getOutputStream().write(bytes, offset, length) }

    override fun close() = socket.close()

    /** A socket ignores interrupts, so only closing it ends a wait. */
    private suspend fun <T> blocking(step: () -> T): T = suspendCancellableCoroutine { caller ->
        caller.invokeOnCancellation { close() }
        Dispatchers.IO.asExecutor().execute { caller.resumeWith(runCatching(step).onFailure { close() }) }
    }
}
