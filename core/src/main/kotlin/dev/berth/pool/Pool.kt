package dev.berth.pool

import dev.berth.event.CallEvent
import dev.berth.http1.Http1Connection
import dev.berth.http1.HttpTunnel
import dev.berth.http1.Pipeline
import dev.berth.http2.Http2Connection
import dev.berth.http2.WindowBudget
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import dev.berth.transport.Connection
import dev.berth.transport.Dial
import dev.berth.transport.DialTrace
import dev.berth.transport.Dialed
import dev.berth.transport.NEVER
import dev.berth.transport.Network
import dev.berth.transport.Route
import dev.berth.transport.SystemClock
import dev.berth.transport.after

/** Lends connections to calls, and decides which are kept afterwards. */
internal class Pool(private val limits: PoolLimits, private val network: Network) {
    val slots: Slots = Slots(limits.slotsPerHost, limits.maxCalls, limits.maxWaiters, limits.slotsPerHttp2Host)
    private val park = Park(network.threads.engineScope, SystemClock, limits.slotsPerHost, network.threads::runOnEngine)
    private val windowBudget = WindowBudget()
    private val sharing = Sharing(park) { it.objection == null && wearOf(it, SystemClock.now()) == null }

    /** A seat on a connection that is already open, if there is one. Those not [newerThan] a lost one are closed. */
    fun reuse(route: Route, newerThan: Mooring? = null): Mooring? {
        while (true) {
            val found = if (route.mayBeShared) sharing.take(route) else park.take(route)?.apply { board() }
            if (found == null || newerThan == null || found.openedAt > newerThan.openedAt) return found
            found.objection = "a newer connection to its server was lost"
            giveBack(found, null)
        }
    }

    /** A seat on a new connection. Unless the caller wants it for itself [alone], it may be one that another opens. */
    suspend fun open(route: Route, trace: DialTrace, alone: Boolean): Mooring {
        if (alone || !route.mayBeShared) return dial(route, trace)
        return sharing.takeOrDial(route, onWait = { trace.enter(Phase.CONNECT) }) { dial(route, trace) }
    }

    /** Gives up the seat of the call that [head] answered, and returns whether the connection is kept. */
    fun giveBack(mooring: Mooring, head: ResponseHead?): Boolean {
        if (head != null && isVetoed(head)) mooring.objection = "keepConnectionIf refused it"
        if (mooring.connection.seats == 1) {
            mooring.users = 0
            return parkOrRetire(mooring)
        }
        return sharing.leave(mooring) { parkOrRetire(mooring) }
            ?: (mooring.connection.isUsable && mooring.objection == null)
    }

    fun evictAll() {
        network.forgetAddresses()
        park.evictAll("evictAll was called", SystemClock.now())
        sharing.closeAllToNewcomers()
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

    private suspend fun dial(route: Route, trace: DialTrace): Mooring {
        val startedAt = SystemClock.now()
        val connection = speakHttp(route, Dial(network, HttpTunnel, route, trace).run())
        val isDisappointment = route.mayBeShared && connection.seats == 1
        if (isDisappointment) sharing.countSingleSeater(route, +1)
        return Mooring(route, connection, startedAt, trace) {
            if (isDisappointment) sharing.countSingleSeater(route, -1)
        }
    }

    private fun speakHttp(route: Route, dialed: Dialed): Connection {
        if (dialed.isHttp2) return Http2Connection(dialed, windowBudget) { slots.setStreamLimit(route.origin, it) }
        val connection = Http1Connection(dialed.conduit, dialed.info)
        val depth = route.pipelineDepth
        return if (depth > 1) Pipeline(connection, depth, dialed.scope) else connection
    }

    private fun parkOrRetire(mooring: Mooring): Boolean {
        val now = SystemClock.now()
        val idleTime = minOf(limits.maxIdleTime, mooring.connection.idleLimit)
        val objection = when {
            !mooring.connection.isUsable -> "it cannot carry another request"
            !idleTime.isPositive() -> "it may not idle"
            else -> mooring.objection ?: wearOf(mooring, now)
        }
        if (objection != null) {
            mooring.retire(objection)
            return false
        }
        mooring.reporter.report(CallEvent.Type.CONNECTION_PARKED) { "#${mooring.connection.info.id}" }
        return park.put(mooring, minOf(now.after(idleTime), mooring.openedAt.after(limits.maxConnectionAge)))
    }

    private fun wearOf(mooring: Mooring, now: Long): String? = when {
        now >= mooring.openedAt.after(limits.maxConnectionAge) -> "it reached maxConnectionAge"
        mooring.uses >= (limits.maxConnectionUses ?: Int.MAX_VALUE) -> "it reached maxConnectionUses"
        else -> null
    }

    /** A predicate that throws has not agreed. */
    private fun isVetoed(head: ResponseHead): Boolean =
        limits.keepConnectionIf?.let { !runCatching { it.test(head) }.getOrDefault(false) } ?: false
}
