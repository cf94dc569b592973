package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.ConnectionInfo
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.RequestHead
import dev.berth.message.Resend
import dev.berth.transport.Conduit
import dev.berth.transport.Connection
import dev.berth.transport.Inbox
import dev.berth.transport.Meter
import dev.berth.transport.Turn
import kotlin.time.Duration

/** An HTTP/1 connection: one turn after another. */
internal class Http1Connection(val conduit: Conduit, override val info: ConnectionInfo) : Connection {
    val inbox: Inbox = Inbox(conduit)

    private var isDetached = false

    override val version: HttpVersion get() = HttpVersion.HTTP_1_1
    override val seats: Int get() = 1

    @Volatile
    override var isUsable: Boolean = true
        private set

    override var idleLimit: Duration = Duration.INFINITE

    override fun openTurn(head: RequestHead, options: CallOptions, meter: Meter, verify: Boolean): Turn {
        if (verify && !isQuiet()) {
            val message = "The server had closed the idle connection"
            throw Fault(HttpException.Kind.CONNECTION_LOST, message, resend = Resend.UNPROCESSED)
        }
        return Http1Turn(this, head, options, meter)
    }

    override fun watch(listener: Runnable) = conduit.whenReadable(listener)

    override fun isQuiet(): Boolean {
        if (!inbox.isEmpty || runCatching { inbox.poll() }.getOrNull() != 0) isUsable = false
        return isUsable
    }

    override fun retire() {
        isUsable = false
        if (!isDetached) conduit.retire()
    }

    fun detach(): Pair<Conduit, Inbox> {
        isUsable = false
        isDetached = true
        return conduit to inbox
    }

    /** Bytes beyond the last response belong to no request, and would be taken for the next one's answer. */
    fun turnEnded(cleanly: Boolean, expectsMore: Boolean) {
        if (!cleanly || (!inbox.isEmpty && !expectsMore)) isUsable = false
        inbox.releaseIfEmpty()
    }

    fun close() {
        isUsable = false
        conduit.close()
    }
}
