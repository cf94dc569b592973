package dev.berth.pool

import dev.berth.message.Origin
import dev.berth.transport.Alarm
import dev.berth.transport.Clock
import dev.berth.transport.NEVER
import dev.berth.transport.Route
import kotlinx.coroutines.CoroutineScope
import java.util.concurrent.Executor

/**
 * Idle connections by route, newest first. Each is watched, so that an end of stream or an unasked byte evicts it,
 * and the reaper takes it when it expires. Whoever removes a mooring from its row owns it.
 */
internal class Park(
    scope: CoroutineScope,
    private val clock: Clock,
    private val maxPerRoute: Int,
    /** Looks at a connection that has news, since reading and closing it reach taps and listeners. */
    private val inspector: Executor = Executor(Runnable::run),
) {
    private val rows = HashMap<Route, ArrayDeque<Mooring>>()
    private val reaper = Alarm(scope, clock, ::reap)

    /** Connections opened up to this moment are not parked again. */
    private var evictedAt = -1L

    fun take(route: Route): Mooring? {
        while (true) {
            val mooring = removeNewest(route) ?: return null
            synchronized(mooring) { mooring.isParked = false }
            if (!mooring.connection.isReady) {
                mooring.retire("the server closed it, or has not answered a PING")
            } else if (clock.now() >= mooring.expiresAt) {
                mooring.retire(EXPIRED)
            } else {
                return mooring
            }
        }
    }

    /** Parks [mooring] until [expiresAt], or closes it and returns false. */
    fun put(mooring: Mooring, expiresAt: Long): Boolean {
        val surplus = synchronized(mooring) {
            mooring.expiresAt = expiresAt
            add(mooring).also { surplus ->
                mooring.isParked = surplus !== mooring
                if (mooring.isParked) watch(mooring)
            }
        }
        surplus?.let { evict(it, if (it === mooring) "it was evicted while in use" else "the park is full") }
        reaper.ringBy(expiresAt)
        return surplus !== mooring
    }

    /** Closes what is parked, and refuses connections that were opened up to [moment]. */
    fun evictAll(reason: String, moment: Long) {
        synchronized(rows) { evictedAt = maxOf(evictedAt, moment) }
        removeAll { true }.forEach { evict(it, reason) }
    }

    fun counts(): Map<Origin, Int> =
        synchronized(rows) { rows.values.flatten() }.groupingBy { it.route.origin }.eachCount()

    private fun watch(mooring: Mooring): Unit = mooring.connection.watch {
        if (mooring.isParked) inspector.execute { inspect(mooring) }
    }

    private fun inspect(mooring: Mooring) {
        synchronized(mooring) {
            if (!mooring.isParked) return
            if (mooring.connection.isQuiet()) return watch(mooring)
        }
        // A call may have removed it just now; that call finds it unusable.
        if (remove(mooring)) evict(mooring, "the server closed it or sent bytes unasked")
    }

    private fun evict(mooring: Mooring, reason: String) {
        synchronized(mooring) { mooring.isParked = false }
        mooring.retire(reason)
    }

    private fun reap(now: Long): Long {
        removeAll { it.expiresAt <= now }.forEach { evict(it, EXPIRED) }
        return synchronized(rows) { rows.values.minOfOrNull { row -> row.minOf { it.expiresAt } } } ?: NEVER
    }

    /** Returns the mooring that has to go, if any: the oldest of a full row, or [mooring] itself. */
    private fun add(mooring: Mooring): Mooring? = synchronized(rows) {
        if (mooring.openedAt <= evictedAt) return mooring
        val row = rows.getOrPut(mooring.route, ::ArrayDeque)
        row.addLast(mooring)
        if (row.size > maxPerRoute) row.removeFirst() else null
    }

    private fun removeNewest(route: Route): Mooring? = synchronized(rows) {
        val row = rows[route] ?: return null
        row.removeLast().also { if (row.isEmpty()) rows.remove(route) }
    }

    private fun remove(mooring: Mooring): Boolean = synchronized(rows) {
        val row = rows[mooring.route] ?: return false
        row.remove(mooring).also { if (row.isEmpty()) rows.remove(mooring.route) }
    }

    private fun removeAll(predicate: (Mooring) -> Boolean): List<Mooring> = synchronized(rows) {
        rows.values.flatten().filter(predicate).onEach(::remove)
    }

    private companion object {
        const val EXPIRED = "it expired in the park"
    }
}
