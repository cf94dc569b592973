package dev.berth.http2

import dev.berth.message.CallOptions
import dev.berth.message.ConnectionInfo
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Pace
import dev.berth.message.RequestHead
import dev.berth.message.Resend
import dev.berth.message.summary
import dev.berth.transport.Connection
import dev.berth.transport.Dialed
import dev.berth.transport.Inbox
import dev.berth.transport.Meter
import dev.berth.transport.Turn
import dev.berth.transport.after
import dev.berth.transport.tlsFault
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicReference
import javax.net.ssl.SSLException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** An HTTP/2 connection. One coroutine reads for all its streams, for as long as it is open. */
internal class Http2Connection(dialed: Dialed, budget: WindowBudget, private val onStreamLimit: (Int) -> Unit) :
    Connection {
    private val conduit = dialed.conduit
    private val scope = dialed.scope
    private val session = Session(conduit, scope, budget)
    private val health = HealthCheck(session, scope, onDead = ::drop, onUnusable = ::tellIfUnusable)
    private val onAbandoned = health::onAbandoned
    private val idleListener = AtomicReference<Runnable?>()
    private val isLeaving = AtomicBoolean()

    override val info: ConnectionInfo = dialed.info

    override val streamLimit: Int get() = session.maxStreams

    /** Calls beyond the server's stream limit wait in the session. */
    override val seats: Int get() = Int.MAX_VALUE
    override val version: HttpVersion get() = HttpVersion.HTTP_2
    override val isUsable: Boolean get() = session.closure == null
    override val isReady: Boolean get() = isUsable && !health.isSuspect
    override val idleLimit: Duration get() = Duration.INFINITE

    init {
        session.locked { session.writer.preface(STREAM_WINDOW, CONNECTION_WINDOW) }
        scope.launch { end(runCatching { read() }.exceptionOrNull()) }
            .invokeOnCompletion { cancellation -> if (cancellation != null) end(cancellation) }
    }

    /** Nothing needs verifying, since the reader would have seen the server hang up. */
    override fun openTurn(head: RequestHead, options: CallOptions, meter: Meter, verify: Boolean): Turn {
        health.onRequest()
        return Stream(session, head, options, meter, onAbandoned)
    }

    override fun watch(listener: Runnable) {
        idleListener.set(listener)
        tellIfUnusable()
    }

    override fun isQuiet(): Boolean = isUsable

    override fun retire() = leave(ErrorCode.NO_ERROR, lost("The connection was closed"))

    private suspend fun read() {
        val inbox = Inbox(conduit)
        val receiver = Receiver(session)
        val pace = Pace()
        while (inbox.fill()) {
            health.onHeard()
            val limitBefore = streamLimit
            session.locked { receiver.feed(inbox.bytes) }
            if (streamLimit != limitBefore) onStreamLimit(streamLimit)
            tellIfUnusable()
            pace.step()
        }
    }

    private fun end(cause: Throwable?) {
        val goAwayCode = session.locked { session.goAwayCode }
        val parting = goAwayCode?.let { ", after GOAWAY with $it" }.orEmpty()
        when {
            cause is ConnectionError -> leave(cause.code, cause.toFault())
            goAwayCode == ErrorCode.HTTP_1_1_REQUIRED -> drop(http1Required(cause))
            cause is SSLException -> drop(tlsFault(cause))
            cause == null -> drop(lost("The server closed the connection before the response was whole$parting"))
            else -> drop(lost("The connection failed: ${cause.summary}$parting", cause))
        }
    }

    private fun http1Required(cause: Throwable?): Fault {
        val message = "The server closed the connection, after GOAWAY with HTTP_1_1_REQUIRED$LATER_CALLS_USE_HTTP_1"
        return Fault(HttpException.Kind.CONNECTION_LOST, message, cause, Resend.IF_IDEMPOTENT, needsHttp1 = true)
    }

    private fun drop(fault: Fault) {
        session.locked { session.failAll(fault) }
        conduit.close()
        health.stop()
        tellIfUnusable()
    }

    /** Says GOAWAY, and closes once that is written or has had its chance. */
    private fun leave(code: ErrorCode, fault: Fault) {
        if (!isLeaving.compareAndSet(false, true)) return
        session.locked {
            session.writer.goAway(code)
            session.failAll(fault)
        }
        val goodbye = scope.launch { withTimeoutOrNull(GOODBYE_PATIENCE) { session.awaitDrained() } }
        goodbye.invokeOnCompletion { conduit.retire() }
        tellIfUnusable()
    }

    private fun tellIfUnusable() {
        if (!isUsable) idleListener.getAndSet(null)?.run()
    }

    private companion object {
        val GOODBYE_PATIENCE = 1.seconds
    }
}
