package dev.berth.internal.http2

import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.Resend
import dev.berth.internal.http.summary
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.threads.PeriodicYield
import dev.berth.internal.time.Timer
import dev.berth.internal.tls.tlsFault
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicReference
import javax.net.ssl.SSLException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** An HTTP/2 connection. One coroutine reads for all its streams, for as long as it is open. */
internal class Http2Connection(
    private val transport: Transport,
    override val info: ConnectionInfo,
    private val scope: CoroutineScope,
    clock: Timer,
    budget: WindowBudget,
    private val onStreamLimit: (Int) -> Unit,
) : Connection {
    private val session = Http2Session(transport, scope, clock, budget)
    private val health = HealthCheck(session, scope, clock, onDead = ::drop, onUnusable = ::tellIfUnusable)
    private val onAbandoned = health::onAbandoned
    private val idleListener = AtomicReference<Runnable?>()
    private val isLeaving = AtomicBoolean()

    override val streamLimit: Int get() = session.maxStreams

    /** Calls beyond the server's stream limit wait in the session. */
    override val capacity: Int get() = Int.MAX_VALUE
    override val isUsable: Boolean get() = session.closure == null
    override val isReady: Boolean get() = isUsable && !health.isSuspect
    override val idleLimit: Duration get() = Duration.INFINITE

    init {
        session.locked { session.writer.preface(STREAM_WINDOW, CONNECTION_WINDOW) }
        scope.launch { end(runCatching { read() }.exceptionOrNull()) }
            .invokeOnCompletion { cancellation -> if (cancellation != null) end(cancellation) }
    }

    /** Nothing needs verifying, since the reader would have seen the server hang up. */
    override fun openStream(
        head: RequestHead,
        options: CallOptions,
        observer: StreamObserver,
        verify: Boolean,
    ): HttpStream {
        health.onRequest()
        return Http2Stream(session, head, options, observer, onAbandoned)
    }

    fun pingEvery(interval: Duration) = health.pingEvery(interval)

    override fun watch(listener: Runnable) {
        idleListener.set(listener)
        tellIfUnusable()
    }

    override fun isQuiet(): Boolean = isUsable

    override fun retire() = leave(ErrorCode.NO_ERROR, lost("The connection was closed"))

    private suspend fun read() {
        val incoming = ReadBuffer(transport)
        val receiver = Http2Reader(session)
        val yielding = PeriodicYield()
        while (incoming.fill()) {
            health.onHeard()
            val limitBefore = streamLimit
            session.locked { receiver.feed(incoming.bytes) }
            if (streamLimit != limitBefore) onStreamLimit(streamLimit)
            tellIfUnusable()
            yielding.step()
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
        transport.close()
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
        goodbye.invokeOnCompletion { transport.retire() }
        tellIfUnusable()
    }

    private fun tellIfUnusable() {
        if (!isUsable) idleListener.getAndSet(null)?.run()
    }

    private companion object {
        val GOODBYE_PATIENCE = 1.seconds
    }
}
