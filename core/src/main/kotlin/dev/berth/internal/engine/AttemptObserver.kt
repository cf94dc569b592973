package dev.berth.internal.engine

import dev.berth.event.CallEvent
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.event.EventReporter
import dev.berth.internal.pool.PooledConnection
import dev.berth.internal.time.Clock
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.Transfer

/** Records what the lower layers tell of an attempt: for its [transfer], its [timeouts] and the listeners. */
internal class AttemptObserver(call: Call, private val request: Request, private val timeouts: AttemptTimeouts) :
    DialObserver,
    StreamObserver {
    private val clock = call.clock

    val transfer: Transfer = Transfer(call.threads)
    override val reporter: EventReporter = call.reporter.about(request, transfer)
    override val userAgent: String? get() = request.headers["User-Agent"] ?: defaultUserAgentOf(request)

    /** Whether any of the request may have reached the wire. */
    @Volatile
    var isCommitted: Boolean = false
        private set

    override val lastProgress: Long get() = timeouts.lastProgress

    fun connected(pooled: PooledConnection) {
        transfer.connection = pooled.connection.info
        transfer.isConnectionReused = !pooled.assignTo(this)
        val type =
            if (transfer.isConnectionReused) CallEvent.Type.CONNECTION_REUSED else CallEvent.Type.CONNECTION_OPENED
        reporter.report(type) { pooled.connection.info.toString() }
    }

    fun ended() = synchronized(transfer) { transfer.leavePhase(clock.now()) }

    override fun enter(phase: Phase) {
        synchronized(transfer) {
            // An upload that outlasts the head must not turn the phase back.
            if (transfer.phase == Phase.BODY) return
            transfer.enter(phase, clock.now())
        }
        reporter.report(CallEvent.Type.PHASE_STARTED) { phase.name }
    }

    override fun committing() {
        isCommitted = true
    }

    override fun following() {
        transfer.isConnectionReused = true
    }

    override fun queued(progressAhead: Clock?) {
        timeouts.progressAhead = progressAhead
    }

    override fun sent(count: Int) {
        transfer.bytesSent += count
        timeouts.noteProgress()
    }

    override fun received(count: Int) {
        transfer.bytesReceived += count
        timeouts.noteProgress()
    }
}
