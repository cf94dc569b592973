package dev.berth.internal.pool

import dev.berth.internal.connection.ConnectionOpener
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.Route
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import dev.berth.pool.HostUsage
import dev.berth.transport.admits
import java.net.InetSocketAddress

/** Lends connections to calls, and decides which are kept afterwards. */
internal class ConnectionPool(private val limits: PoolLimits, threads: Threads, private val opener: ConnectionOpener) {
    private val clock = threads.clock
    val slots: Slots = with(limits) { Slots(slotsPerHost, maxCalls, maxWaiters, slotsPerMultiplexedHost, clock) }
    private val park =
        Park(threads.engineScope, clock, limits.slotsPerHost, limits.maxIdleConnections, threads::runOnEngine)
    private val sharing = SharedConnections(park) { it.objection == null && wearOf(it) == null }

    /** A place on a connection that is already open, if there is one. Those not [newerThan] a lost one are closed. */
    fun reuse(route: Route, newerThan: PooledConnection? = null): PooledConnection? {
        while (true) {
            val found = take(route) ?: return null
            found.objection = when {
                newerThan != null && found.openedAt <= newerThan.openedAt -> "a newer connection to its server was lost"
                !isStillAdmitted(found) -> "addressFilter now refuses its address"
                else -> return found
            }
            giveBack(found, null)
        }
    }

    /** A place on a new connection. Unless the caller wants it for itself [alone], it may be one that another opens. */
    suspend fun open(route: Route, trace: DialObserver, alone: Boolean): PooledConnection {
        if (alone || !route.mayBeShared) return dial(route, trace)
        return sharing.takeOrDial(route, onWait = { trace.enter(Phase.CONNECT) }) { dial(route, trace) }
    }

    /** Gives up the place of the call that [head] answered, and returns whether the connection is kept. */
    fun giveBack(pooled: PooledConnection, head: ResponseHead?): Boolean {
        if (head != null && isVetoed(head)) pooled.objection = "keepConnectionIf refused it"
        val isKept = if (pooled.connection.capacity == 1) {
            pooled.calls = 0
            // Told first, so that it comes before the next call's reuse.
            if (mayPark(pooled)) pooled.reportParked()
            pooled.objection == null && tryToPark(pooled)
        } else {
            val isParked = sharing.leave(pooled) { mayPark(pooled) && tryToPark(pooled) }
                ?: return pooled.connection.isUsable && pooled.objection == null
            isParked.also { if (it) pooled.reportParked() }
        }
        if (!isKept) pooled.retire(pooled.objection ?: "it was evicted while in use")
        return isKept
    }

    fun evictAll() {
        park.evictAll("evictAll was called", clock.now())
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

    private fun take(route: Route) =
        if (route.mayBeShared) sharing.take(route) else park.take(route)?.apply { addCall() }

    private fun isStillAdmitted(pooled: PooledConnection): Boolean {
        val filter = pooled.route.addressFilter ?: return true
        val address = pooled.connection.info.remoteAddress as? InetSocketAddress ?: return true
        return filter.admits(address.address)
    }

    private suspend fun dial(route: Route, trace: DialObserver): PooledConnection {
        val startedAt = clock.now()
        val connection = withDescriptors(makeRoom = { park.evictAll("the process ran out of file descriptors") }) {
            opener.open(route, trace) { slots.setStreamLimit(route.origin, it) }
        }
        val isUnshared = route.mayBeShared && connection.capacity == 1
        if (isUnshared) sharing.countUnshared(route, +1)
        return PooledConnection(route, connection, startedAt, trace) {
            if (isUnshared) sharing.countUnshared(route, -1)
        }
    }

    private fun idleTimeOf(pooled: PooledConnection) = minOf(limits.maxIdleTime, pooled.connection.idleLimit)

    /** If not, the connection's objection says why. */
    private fun mayPark(pooled: PooledConnection): Boolean {
        val objection = when {
            !pooled.connection.isUsable -> "it cannot carry another request"
            !idleTimeOf(pooled).isPositive() || limits.maxIdleConnections == 0 -> "it may not idle"
            else -> pooled.objection ?: wearOf(pooled)
        }
        if (objection != null) pooled.objection = objection
        return objection == null
    }

    private fun tryToPark(pooled: PooledConnection): Boolean {
        val idleUntil = clock.now().after(idleTimeOf(pooled))
        return park.put(pooled, minOf(idleUntil, pooled.openedAt.after(limits.maxConnectionAge)))
    }

    private fun wearOf(pooled: PooledConnection): String? = when {
        isTooOld(pooled) -> "it reached maxConnectionAge"
        pooled.uses >= (limits.maxConnectionUses ?: Int.MAX_VALUE) -> "it reached maxConnectionUses"
        else -> null
    }

    private fun isTooOld(pooled: PooledConnection) =
        limits.maxConnectionAge.isFinite() && clock.now() >= pooled.openedAt.after(limits.maxConnectionAge)

    /** A predicate that throws has not agreed. */
    private fun isVetoed(head: ResponseHead): Boolean =
        limits.keepConnectionIf?.let { !runCatching { it.test(head) }.getOrDefault(false) } ?: false
}
