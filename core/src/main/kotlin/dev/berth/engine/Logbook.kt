package dev.berth.engine

import dev.berth.event.CallEvent
import dev.berth.event.Reporter
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.Transfer
import dev.berth.pool.Mooring
import dev.berth.transport.Clock
import dev.berth.transport.DialTrace
import dev.berth.transport.Meter
import dev.berth.transport.SystemClock

/** Takes down what the lower layers tell of an attempt: for its [transfer], its [timeouts] and the listeners. */
internal class Logbook(call: Call, private val request: Request, private val timeouts: Timeouts) :
    DialTrace,
    Meter {
    val transfer: Transfer = Transfer(call.threads)
    override val reporter: Reporter = call.reporter.about(request.url, transfer)
    override val userAgent: String? get() = request.headers["User-Agent"] ?: defaultUserAgentOf(request)

    /** Whether any of the request may have reached the wire. */
    @Volatile
    var isCommitted: Boolean = false
        private set

    override val lastProgress: Long get() = timeouts.lastProgress

    fun moored(mooring: Mooring) {
        transfer.connection = mooring.connection.info
        transfer.isConnectionReused = !mooring.greet(this)
        val type =
            if (transfer.isConnectionReused) CallEvent.Type.CONNECTION_REUSED else CallEvent.Type.CONNECTION_OPENED
        reporter.report(type) { mooring.connection.info.toString() }
    }

    fun ended() = synchronized(transfer) { transfer.leavePhase(SystemClock.now()) }

    override fun enter(phase: Phase) {
        synchronized(transfer) {
            // An upload that outlasts the head must not turn the phase back.
            if (transfer.phase == Phase.BODY) return
            transfer.enter(phase, SystemClock.now())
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
