package dev.berth.internal.resilience

import dev.berth.dump.UpstreamState
import dev.berth.event.CallEvent
import dev.berth.internal.connection.Route
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Gate
import dev.berth.internal.engine.Pass
import dev.berth.internal.http.Fault
import dev.berth.internal.settings.requirePositive
import dev.berth.internal.time.UsageTable
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import dev.berth.resilience.CircuitBreakerSettings
import java.util.BitSet
import kotlin.math.ceil

/** A circuit for each origin. */
internal class CircuitBreaker(settings: CircuitBreakerSettings) : Gate {
    private val window = settings.window
    private val threshold = ceil(window * settings.failureRatio).toInt()
    private val openTime = settings.openTime.requirePositive("openTime")
    private val circuits = UsageTable(::Circuit)

    init {
        require(window in 1..MAX_WINDOW) { "window must be from 1 to $MAX_WINDOW, but is $window" }
        require(threshold in 1..window) { "failureRatio must be above 0 and at most 1: ${settings.failureRatio}" }
    }

    override fun passFor(call: Call, route: Route): Pass {
        val now = call.clock.now()
        val circuit = circuits.use(route.origin, now).apply { requireWayThrough(now) }
        return object : Pass {
            private var period = 0

            override fun enter() = true.also { period = circuit.enter(call.clock.now()) }

            override fun end(head: ResponseHead?, failure: Fault?) {
                val hasFailed = if (failure != null) true else head?.let { it.status >= 500 }
                circuit.record(period, hasFailed, call.clock.now())?.let { change ->
                    call.reporter.report(change, head) { "${route.origin}" }
                }
            }
        }
    }

    override fun states(now: Long): List<UpstreamState> = circuits.inUse(now).filter { it.probeAt != null }
        .map { UpstreamState("${it.origin}", null, UpstreamState.Condition.CIRCUIT_OPEN, 0) }

    private inner class Circuit(val origin: Origin) {
        private val failures = BitSet()
        private var next = 0
        private var isProbing = false

        /** Counts its openings and closings, since the outcome of a request from before one says nothing any more. */
        private var period = 0

        /** Null while it is closed. */
        @Volatile
        var probeAt: Long? = null

        @Synchronized
        fun requireWayThrough(now: Long) {
            if (now >= (probeAt ?: return) && !isProbing) return
            val message = "The circuit to $origin is open, since too many calls have failed; see circuitBreaker"
            throw Fault(HttpException.Kind.CIRCUIT_OPEN, message)
        }

        @Synchronized
        fun enter(now: Long): Int {
            requireWayThrough(now)
            isProbing = probeAt != null
            return period
        }

        /** [hasFailed] is null for a request that was given up. Returns the change that this makes, if any. */
        @Synchronized
        fun record(ofPeriod: Int, hasFailed: Boolean?, now: Long): CallEvent.Type? {
            if (ofPeriod != period) return null
            isProbing = false
            if (hasFailed == null) return null
            failures[next] = hasFailed
            next = (next + 1) % window
            return when {
                probeAt != null && !hasFailed -> CallEvent.Type.CIRCUIT_CLOSED.also { change(null) }
                probeAt == null && failures.cardinality() < threshold -> null
                else -> CallEvent.Type.CIRCUIT_OPENED.takeIf { probeAt == null }.also { change(now.after(openTime)) }
            }
        }

        private fun change(newProbeAt: Long?) {
            probeAt = newProbeAt
            period++
            failures.clear()
        }
    }

    private companion object {
        const val MAX_WINDOW = 10_000
    }
}
