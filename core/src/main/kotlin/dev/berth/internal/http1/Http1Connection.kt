package dev.berth.internal.http1

import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.Resend
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpException
import kotlin.time.Duration

/** An HTTP/1 connection: one request after another. */
internal class Http1Connection(val transport: Transport, override val info: ConnectionInfo) : Connection {
    val incoming: ReadBuffer = ReadBuffer(transport)

    private var isDetached = false

    override val capacity: Int get() = 1

    @Volatile
    override var isUsable: Boolean = true
        private set

    override var idleLimit: Duration = Duration.INFINITE

    override fun openStream(
        head: RequestHead,
        options: CallOptions,
        observer: StreamObserver,
        verify: Boolean,
    ): HttpStream {
        if (verify && !isQuiet()) {
            val message = "The server had closed the idle connection"
            throw Fault(HttpException.Kind.CONNECTION_LOST, message, resend = Resend.UNPROCESSED)
        }
        return Http1Stream(this, head, options, observer)
    }

    override fun watch(listener: Runnable) = transport.whenReadable(listener)

    override fun isQuiet(): Boolean {
        if (!incoming.isEmpty || runCatching { incoming.poll() }.getOrNull() != 0) isUsable = false
        return isUsable
    }

    override fun retire() {
        isUsable = false
        if (!isDetached) transport.retire()
    }

    fun detach(): Pair<Transport, ReadBuffer> {
        isUsable = false
        isDetached = true
        return transport to incoming
    }

    /** Bytes beyond the last response belong to no request, and would be taken for the next one's answer. */
    fun streamEnded(cleanly: Boolean, expectsMore: Boolean) {
        if (!cleanly || (!incoming.isEmpty && !expectsMore)) isUsable = false
        incoming.releaseIfEmpty()
    }

    fun close() {
        isUsable = false
        transport.close()
    }
}
