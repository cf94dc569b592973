package dev.berth.internal.http2

import dev.berth.internal.http.Fault
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.Timer
import dev.berth.internal.time.after
import dev.berth.internal.time.sleepUntil
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.nanoseconds
import kotlin.time.Duration.Companion.seconds

/** Finds out with a PING (RFC 9113 §6.7) whether a silent connection is still there, as after a NAT's timeout. */
internal class HealthCheck(
    private val session: Http2Session,
    private val scope: CoroutineScope,
    private val clock: Timer,
    private val onDead: (Fault) -> Unit,
    private val onUnusable: () -> Unit,
) {
    private val timer = ExpiryTimer(scope, clock, ::checkSilence)

    @Volatile
    private var pinging: Job? = null

    @Volatile
    private var lastHeardAt = clock.now()

    @Volatile
    private var lastPingAt = lastHeardAt

    @Volatile
    private var lastDoubtAt = lastHeardAt

    /** When the first request since [lastHeardAt] went out on a connection that had been in use. */
    @Volatile
    private var unansweredSince = NEVER

    /** Whether new calls should go elsewhere until the server is heard again. */
    @Volatile
    var isSuspect: Boolean = false
        private set

    fun onHeard() {
        lastHeardAt = clock.now()
        unansweredSince = NEVER
        isSuspect = false
    }

    fun onRequest() {
        if (unansweredSince != NEVER || !session.hasAnswered) return
        val now = clock.now()
        unansweredSince = now
        timer.runBy(now.after(SILENCE_BEFORE_PING))
    }

    /**
     * A call gave up on a silent connection. A cancellation may be the caller's own timeout, but proves too little to
     * turn calls away at once or to fail the open streams.
     */
    fun onAbandoned(timedOut: Boolean) {
        val now = clock.now()
        if (now < lastHeardAt.after(if (timedOut) SILENCE_BEFORE_TIMEOUT else SILENCE_BEFORE_PING)) return
        if (timedOut) isSuspect = true
        if (lastDoubtAt > lastHeardAt) return
        lastDoubtAt = now
        ping(now)
        scope.launch {
            delay(PATIENCE_AFTER_ABANDONING)
            if (lastHeardAt < now) giveUp(lost("The server did not answer a PING within $PATIENCE_AFTER_ABANDONING"))
        }
    }

    fun pingEvery(interval: Duration) {
        pinging = scope.launch {
            while (true) {
                val heardAt = lastHeardAt
                clock.sleepUntil(heardAt.after(interval))
                if (lastHeardAt != heardAt) continue
                ping(clock.now())
                delay(interval)
                if (lastHeardAt == heardAt) break
            }
            onDead(lost("The server did not answer a PING within pingInterval, $interval"))
        }
    }

    fun stop() {
        pinging?.cancel()
        unansweredSince = NEVER
    }

    /**
     * The server may only be too busy to answer even a PING. So this moves only the calls that can be resent, and
     * leaves a POST to its own timeouts.
     */
    private fun checkSilence(now: Long): Long {
        val pingAt = unansweredSince.after(SILENCE_BEFORE_PING)
        if (now < pingAt) return pingAt
        ping(now)
        val patience = maxOf(PATIENCE, session.locked { session.roundTripNanos }.nanoseconds * ROUND_TRIPS_OF_PATIENCE)
        val giveUpAt = maxOf(lastPingAt, pingAt).after(patience)
        if (now < giveUpAt) return giveUpAt
        val fault = lost("The server did not answer a PING within $patience")
        session.locked { if (!session.isUploading) session.abandonResendable(fault) }
        onUnusable()
        return NEVER
    }

    /** One is enough for each silence, and servers punish more. */
    private fun ping(now: Long) {
        if (lastPingAt > lastHeardAt) return
        lastPingAt = now
        session.locked { session.writer.ping(now, isAck = false) }
    }

    /** On a slow uplink the PING may still be behind an upload, so then the open streams keep to their own timeouts. */
    private fun giveUp(fault: Fault) {
        if (isSuspect && !session.locked { session.isUploading }) return onDead(fault)
        session.locked { session.stopAfter(Int.MAX_VALUE, fault) }
        onUnusable()
    }

    private companion object {
        val SILENCE_BEFORE_TIMEOUT = 50.milliseconds
        val SILENCE_BEFORE_PING = 1.seconds
        val PATIENCE = 2.seconds
        const val ROUND_TRIPS_OF_PATIENCE = 4
        val PATIENCE_AFTER_ABANDONING = 5.seconds
    }
}
