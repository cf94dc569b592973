package dev.berth.internal.resilience

import dev.berth.dump.UpstreamState
import dev.berth.event.CallEvent
import dev.berth.internal.chain.retryAfter
import dev.berth.internal.connection.Route
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Gate
import dev.berth.internal.engine.Pass
import dev.berth.internal.http.Fault
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.internal.time.UsageTable
import dev.berth.internal.time.after
import dev.berth.internal.time.sleepUntil
import dev.berth.internal.url.Origin
import dev.berth.message.ResponseHead
import dev.berth.resilience.RateLimitSettings
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

/** Spaces each origin's requests, and holds them all back after a 429 (RFC 6585 §4). */
internal class RateLimiter(settings: RateLimitSettings) : Gate {
    private val interval = settings.perSecond?.let { rate ->
        require(rate > 0) { "perSecond must be positive, but is $rate" }
        1.seconds / rate
    } ?: Duration.ZERO
    private val earliness = (interval * (settings.burst.requireAtLeast(1, "burst") - 1)).inWholeNanoseconds
    private val maxPause = settings.maxPause.requirePositive("maxPause")
    private val lines = UsageTable(::Line)

    init {
        require(settings.burst == 1 || settings.perSecond != null) { "burst has no effect without perSecond" }
    }

    override fun passFor(call: Call, route: Route): Pass = Place(call, lines.use(route.origin, call.clock.now()))

    override fun states(now: Long): List<UpstreamState> = lines.inUse(now).filter { now < it.pausedUntil.get() }
        .map { UpstreamState("${it.origin}", null, UpstreamState.Condition.PAUSED, 0) }

    private class Line(val origin: Origin) {
        /** Only the first in line looks at the clock, so a call that gives up has used nothing. */
        val first = Mutex()
        val pausedUntil = AtomicLong()

        /** When the next request would go if none came in bursts. */
        @Volatile
        var nextAt = 0L

        /** The same, for the requests that have their slots. */
        var nextSentAt = 0L
    }

    private inner class Place(private val call: Call, private val line: Line) : Pass {
        private val clock = call.threads.clock

        override suspend fun await(options: CallOptions) {
            if (interval == Duration.ZERO && !isPaused) return
            val isInLine = line.first.isLocked
            if (isInLine || clock.now() < turn()) call.reporter.report(CallEvent.Type.THROTTLED) { "${line.origin}" }
            line.first.withLock {
                val arrivedAt = clock.now() - if (isInLine) MAX_CATCHING_UP.inWholeNanoseconds else 0
                while (clock.now() < turn()) clock.sleepUntil(turn())
                // From when it was due rather than when it woke, or each late timer would lower the rate.
                line.nextAt = maxOf(line.nextAt, line.pausedUntil.get(), arrivedAt).after(interval)
            }
        }

        private val isPaused get() = clock.now() < line.pausedUntil.get()

        override fun enter() = !isPaused && (interval == Duration.ZERO || keepsDistance())

        /** Calls that had their turns, and then waited for slots, could otherwise all leave at once. */
        private fun keepsDistance(): Boolean = synchronized(line) {
            val now = clock.now()
            val tolerance = earliness + (interval / 2 + MAX_CATCHING_UP).inWholeNanoseconds
            val isApart = now >= line.nextSentAt - tolerance
            if (isApart) line.nextSentAt = maxOf(line.nextSentAt, now).after(interval)
            isApart
        }

        override fun end(head: ResponseHead?, failure: Fault?) {
            if (head?.status != 429) return
            val pause = minOf(retryAfter(head.headers), maxPause).takeIf { it.isPositive() } ?: return
            val until = clock.now().after(pause)
            do {
                val known = line.pausedUntil.get()
            } while (known < until && !line.pausedUntil.compareAndSet(known, until))
            call.reporter.report(CallEvent.Type.ORIGIN_PAUSED, head) { "for $pause" }
        }

        private fun turn() = maxOf(line.nextAt - earliness, line.pausedUntil.get())
    }

    private companion object {
        val MAX_CATCHING_UP = 10.milliseconds
    }
}
