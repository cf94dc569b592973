package dev.berth.internal.pool

import dev.berth.internal.connection.Route
import kotlinx.coroutines.CompletableDeferred
import java.util.concurrent.ConcurrentHashMap
import kotlin.coroutines.cancellation.CancellationException

/**
 * The busy connections that have room for more calls, and the dials that may become such. A route's lock covers the
 * way between here and the park, so a call never misses a connection that is just changing sides.
 */
internal class SharedConnections(private val park: Park, private val hasLifeLeft: (PooledConnection) -> Boolean) {
    private val routes = ConcurrentHashMap<Route, SharedRoute>()

    val isEmpty: Boolean get() = routes.isEmpty()

    /** A place on a busy connection, the oldest first, or else a parked connection. */
    fun take(route: Route): PooledConnection? = locked(route) { take() }

    /**
     * Finds a place, or has [dial] open a connection. Calls that arrive during a dial wait for it, since it may have
     * room for them; if it fails or has none, they all dial at once.
     */
    suspend fun takeOrDial(route: Route, onWait: () -> Unit, dial: suspend () -> PooledConnection): PooledConnection {
        while (true) {
            val own = CompletableDeferred<Boolean>()
            var pending: CompletableDeferred<Boolean>? = null
            val found = locked(route) {
                take().also { if (it == null && unshared == 0) pending = joinDial(own) }
            }
            if (found != null) return found
            if (pending === own) return dialForAll(route, own, dial)
            if (pending != null) onWait()
            if (pending?.await() != true) return dial().also(::offer)
        }
    }

    /** Gives up a place. If it was the last, [whenEmpty] runs under the lock, and its result is returned. */
    fun <T : Any> leave(pooled: PooledConnection, whenEmpty: () -> T): T? = locked(pooled.route) {
        if (--pooled.calls > 0) return@locked null
        busy.remove(pooled)
        whenEmpty()
    }

    /** Notes an open connection that turned out to carry one call, so that its route's calls stop waiting for dials. */
    fun countUnshared(route: Route, difference: Int) = locked(route) { unshared += difference }

    /** Lets no more calls join the connections that are busy now. */
    fun closeAllToNewcomers() = routes.keys.forEach { locked(it) { busy.clear() } }

    private suspend fun dialForAll(
        route: Route,
        outcome: CompletableDeferred<Boolean>,
        dial: suspend () -> PooledConnection,
    ): PooledConnection {
        var isWorthAnotherLook = false
        try {
            return dial().also { pooled ->
                offer(pooled)
                isWorthAnotherLook = true
            }
        } catch (cancellation: CancellationException) {
            isWorthAnotherLook = true
            throw cancellation
        } finally {
            locked(route) { dialing = null }
            outcome.complete(isWorthAnotherLook)
        }
    }

    private fun offer(pooled: PooledConnection) = locked(pooled.route) { add(pooled) }

    /** Under the map's own lock for [route], which also forgets a route that has nothing left. */
    private fun <T> locked(route: Route, action: SharedRoute.() -> T): T {
        var result: Result<T>? = null
        routes.compute(route) { _, known ->
            val shared = known ?: SharedRoute(route)
            result = Result.success(shared.action())
            shared.takeUnless { it.isUnused }
        }
        return checkNotNull(result).getOrThrow()
    }

    private inner class SharedRoute(private val route: Route) {
        val busy = ArrayList<PooledConnection>(1)
        var dialing: CompletableDeferred<Boolean>? = null
        var unshared = 0

        val isUnused: Boolean get() = busy.isEmpty() && dialing == null && unshared == 0

        fun take(): PooledConnection? {
            val found = busy.find { it.hasRoom && hasLifeLeft(it) } ?: park.take(route)?.also(::add)
            return found?.also(PooledConnection::addCall)
        }

        fun add(pooled: PooledConnection) {
            if (pooled.connection.capacity > 1) busy += pooled
        }

        /** The dial that is under way, or else [own], which then is. */
        fun joinDial(own: CompletableDeferred<Boolean>) = dialing ?: own.also { dialing = it }
    }
}
