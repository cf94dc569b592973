package dev.berth.pool

import dev.berth.event.Event
import dev.berth.event.Reporter
import dev.berth.http1.Http1Connection
import dev.berth.message.ResponseHead
import dev.berth.transport.DialTrace
import dev.berth.transport.NEVER
import dev.berth.transport.Network
import dev.berth.transport.Route
import dev.berth.transport.SystemClock
import dev.berth.transport.after

/** Lends connections to calls, and decides which are kept afterwards. */
internal class Pool(private val limits: PoolLimits, private val network: Network) {
    val slots: Slots = Slots(limits.slotsPerHost, limits.maxCalls, limits.maxWaiters)
    private val park = Park(network.threads.timer, SystemClock, limits.slotsPerHost)

    /** A connection that is already open, if there is one. */
    fun reuse(route: Route, reporter: Reporter): Mooring? = park.take(route)?.also { mooring ->
        mooring.uses++
        mooring.reporter = reporter
    }

    suspend fun open(route: Route, trace: DialTrace): Mooring {
        val startedAt = SystemClock.now()
        val dialed = network.dial(route, trace)
        return Mooring(route, Http1Connection(dialed.conduit, dialed.info), startedAt, trace.reporter)
    }

    /** Takes [mooring] back after the call that [head] answered, and returns whether it is kept. */
    fun giveBack(mooring: Mooring, head: ResponseHead?): Boolean {
        val now = SystemClock.now()
        val idleTime = minOf(limits.maxIdleTime, mooring.connection.idleLimit)
        val expiresAt = minOf(now.after(idleTime), mooring.openedAt.after(limits.maxConnectionAge))
        val objection = when {
            !mooring.connection.isUsable -> "it cannot carry another request"
            expiresAt <= now -> "it reached maxConnectionAge, or may not idle"
            mooring.uses >= (limits.maxConnectionUses ?: Int.MAX_VALUE) -> "it reached maxConnectionUses"
            head != null && isVetoed(head) -> "keepConnectionIf refused it"
            else -> null
        }
        if (objection != null) {
            mooring.retire(objection)
            return false
        }
        mooring.reporter.report(Event.Type.CONNECTION_PARKED) { "#${mooring.connection.info.id}" }
        return park.put(mooring, expiresAt)
    }

    fun evictAll() {
        network.forgetAddresses()
        park.evictAll("evictAll was called", SystemClock.now())
    }

    fun snapshot(): Map<String, HostUsage> {
        val calls = slots.counts()
        val parked = park.counts()
        return (calls.keys + parked.keys).associate { origin ->
            val (active, waiting) = calls[origin] ?: (0 to 0)
            origin.toString() to HostUsage(active, parked[origin] ?: 0, waiting)
        }
    }

    fun close() = park.evictAll("the client was closed", NEVER)

    /** A predicate that throws has not agreed. */
    private fun isVetoed(head: ResponseHead): Boolean =
        limits.keepConnectionIf?.let { !runCatching { it.test(head) }.getOrDefault(false) } ?: false
}
