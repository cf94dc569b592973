package dev.berth.internal.pool

import dev.berth.internal.connection.Route
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.Timer
import dev.berth.internal.url.Origin
import kotlinx.coroutines.CoroutineScope
import java.util.concurrent.Executor

/**
 * Idle connections by route, newest first. Each is watched, so that an end of stream or an unasked byte evicts it,
 * and the reaper takes it when it expires. Whoever removes a connection from its row owns it.
 *
 * Only [evictAll] reaches user code on its caller's thread, so the rest may be called under a lock.
 */
internal class Park(
    scope: CoroutineScope,
    private val clock: Timer,
    private val maxPerRoute: Int,
    private val maxInAll: Int = Int.MAX_VALUE,
    /** Looks at connections and closes them, which reaches listeners that are not the present call's. */
    private val tasks: Executor = Executor(Runnable::run),
) {
    private val rows = HashMap<Route, ArrayDeque<PooledConnection>>()

    /** Of all rows, the one that has idled longest first. */
    private val parked = LinkedHashSet<PooledConnection>()
    private val reaper = ExpiryTimer(scope, clock, ::reap)

    /** Connections opened up to this moment are not parked again. */
    private var evictedAt = -1L

    fun take(route: Route): PooledConnection? {
        while (true) {
            val pooled = removeNewest(route) ?: return null
            synchronized(pooled) { pooled.isParked = false }
            when {
                !pooled.connection.isReady -> evictSoon(pooled, "the server closed it, or has not answered a PING")
                clock.now() >= pooled.expiresAt -> evictSoon(pooled, EXPIRED)
                else -> return pooled
            }
        }
    }

    /** Parks [pooled] until [expiresAt]. Returns false, and leaves it to the caller, if it was evicted while in use. */
    fun put(pooled: PooledConnection, expiresAt: Long): Boolean {
        val surplus = synchronized(pooled) {
            pooled.expiresAt = expiresAt
            val surplus = add(pooled)
            if (surplus === pooled) return false
            pooled.isParked = true
            watch(pooled)
            surplus
        }
        surplus?.let { evictSoon(it, "the park is full") }
        reaper.runBy(expiresAt)
        return true
    }

    /** Closes what is parked, and refuses connections that were opened up to [moment]. */
    fun evictAll(reason: String, moment: Long = -1) {
        synchronized(rows) { evictedAt = maxOf(evictedAt, moment) }
        removeAll { true }.forEach { evict(it, reason) }
    }

    fun counts(): Map<Origin, Int> = synchronized(rows) { parked.toList() }.groupingBy { it.route.origin }.eachCount()

    private fun watch(pooled: PooledConnection): Unit = pooled.connection.watch {
        if (pooled.isParked) tasks.execute { inspect(pooled) }
    }

    private fun inspect(pooled: PooledConnection) {
        synchronized(pooled) {
            if (!pooled.isParked) return
            if (pooled.connection.isQuiet()) return watch(pooled)
        }
        // A call may have removed it just now; that call finds it unusable.
        if (remove(pooled)) evict(pooled, "the server closed it or sent bytes unasked")
    }

    private fun evictSoon(pooled: PooledConnection, reason: String) = tasks.execute { evict(pooled, reason) }

    private fun evict(pooled: PooledConnection, reason: String) {
        synchronized(pooled) { pooled.isParked = false }
        pooled.retire(reason)
    }

    private fun reap(now: Long): Long {
        removeAll { it.expiresAt <= now }.forEach { evictSoon(it, EXPIRED) }
        return synchronized(rows) { parked.minOfOrNull { it.expiresAt } } ?: NEVER
    }

    /** Returns the connection that has to go, if any: the oldest of a full row or park, or [pooled] itself. */
    private fun add(pooled: PooledConnection): PooledConnection? = synchronized(rows) {
        if (pooled.openedAt <= evictedAt) return pooled
        val row = rows.getOrPut(pooled.route, ::ArrayDeque)
        row.addLast(pooled)
        parked += pooled
        when {
            row.size > maxPerRoute -> row.first().also(::remove)
            parked.size > maxInAll -> parked.first().also(::remove)
            else -> null
        }
    }

    private fun removeNewest(route: Route): PooledConnection? = synchronized(rows) {
        val row = rows[route] ?: return null
        if (row.size == 1) rows.remove(route)
        row.removeLast().also(parked::remove)
    }

    private fun remove(pooled: PooledConnection): Boolean = synchronized(rows) {
        if (!parked.remove(pooled)) return false
        val row = rows.getValue(pooled.route)
        if (row.size == 1) rows.remove(pooled.route)
        row.remove(pooled)
    }

    private fun removeAll(predicate: (PooledConnection) -> Boolean): List<PooledConnection> =
        synchronized(rows) { parked.filter(predicate).onEach(::remove) }

    private companion object {
        const val EXPIRED = "it expired in the park"
    }
}
