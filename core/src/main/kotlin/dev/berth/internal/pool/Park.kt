package dev.berth.internal.pool

import dev.berth.internal.connection.Route
import dev.berth.internal.threads.Clock
import dev.berth.internal.threads.ExpiryTimer
import dev.berth.internal.threads.NEVER
import dev.berth.internal.url.Origin
import kotlinx.coroutines.CoroutineScope
import java.util.concurrent.Executor

/**
 * Idle connections by route, newest first. Each is watched, so that an end of stream or an unasked byte evicts it,
 * and the reaper takes it when it expires. Whoever removes a connection from its row owns it.
 */
internal class Park(
    scope: CoroutineScope,
    private val clock: Clock,
    private val maxPerRoute: Int,
    /** Looks at a connection that has news, since reading and closing it reach taps and listeners. */
    private val inspector: Executor = Executor(Runnable::run),
) {
    private val rows = HashMap<Route, ArrayDeque<PooledConnection>>()
    private val reaper = ExpiryTimer(scope, clock, ::reap)

    /** Connections opened up to this moment are not parked again. */
    private var evictedAt = -1L

    fun take(route: Route): PooledConnection? {
        while (true) {
            val pooled = removeNewest(route) ?: return null
            synchronized(pooled) { pooled.isParked = false }
            if (!pooled.connection.isReady) {
                pooled.retire("the server closed it, or has not answered a PING")
            } else if (clock.now() >= pooled.expiresAt) {
                pooled.retire(EXPIRED)
            } else {
                return pooled
            }
        }
    }

    /** Parks [pooled] until [expiresAt], or closes it and returns false. */
    fun put(pooled: PooledConnection, expiresAt: Long): Boolean {
        val surplus = synchronized(pooled) {
            pooled.expiresAt = expiresAt
            add(pooled).also { surplus ->
                pooled.isParked = surplus !== pooled
                if (pooled.isParked) watch(pooled)
            }
        }
        surplus?.let { evict(it, if (it === pooled) "it was evicted while in use" else "the park is full") }
        reaper.runBy(expiresAt)
        return surplus !== pooled
    }

    /** Closes what is parked, and refuses connections that were opened up to [moment]. */
    fun evictAll(reason: String, moment: Long) {
        synchronized(rows) { evictedAt = maxOf(evictedAt, moment) }
        removeAll { true }.forEach { evict(it, reason) }
    }

    fun counts(): Map<Origin, Int> =
        synchronized(rows) { rows.values.flatten() }.groupingBy { it.route.origin }.eachCount()

    private fun watch(pooled: PooledConnection): Unit = pooled.connection.watch {
        if (pooled.isParked) inspector.execute { inspect(pooled) }
    }

    private fun inspect(pooled: PooledConnection) {
        synchronized(pooled) {
            if (!pooled.isParked) return
            if (pooled.connection.isQuiet()) return watch(pooled)
        }
        // A call may have removed it just now; that call finds it unusable.
        if (remove(pooled)) evict(pooled, "the server closed it or sent bytes unasked")
    }

    private fun evict(pooled: PooledConnection, reason: String) {
        synchronized(pooled) { pooled.isParked = false }
        pooled.retire(reason)
    }

    private fun reap(now: Long): Long {
        removeAll { it.expiresAt <= now }.forEach { evict(it, EXPIRED) }
        return synchronized(rows) { rows.values.minOfOrNull { row -> row.minOf { it.expiresAt } } } ?: NEVER
    }

    /** Returns the connection that has to go, if any: the oldest of a full row, or [pooled] itself. */
    private fun add(pooled: PooledConnection): PooledConnection? = synchronized(rows) {
        if (pooled.openedAt <= evictedAt) return pooled
        val row = rows.getOrPut(pooled.route, ::ArrayDeque)
        row.addLast(pooled)
        if (row.size > maxPerRoute) row.removeFirst() else null
    }

    private fun removeNewest(route: Route): PooledConnection? = synchronized(rows) {
        val row = rows[route] ?: return null
        row.removeLast().also { if (row.isEmpty()) rows.remove(route) }
    }

    private fun remove(pooled: PooledConnection): Boolean = synchronized(rows) {
        val row = rows[pooled.route] ?: return false
        row.remove(pooled).also { if (row.isEmpty()) rows.remove(pooled.route) }
    }

    private fun removeAll(predicate: (PooledConnection) -> Boolean): List<PooledConnection> = synchronized(rows) {
        rows.values.flatten().filter(predicate).onEach(::remove)
    }

    private companion object {
        const val EXPIRED = "it expired in the park"
    }
}
