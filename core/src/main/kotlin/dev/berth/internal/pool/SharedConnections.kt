package dev.berth.internal.pool

import dev.berth.internal.connection.Route
import kotlinx.coroutines.CompletableDeferred
import kotlin.coroutines.cancellation.CancellationException

/**
 * The busy connections that have room for more calls, and the dials that may become such. One lock covers the way
 * between here and the park, so a call never misses a connection that is just changing sides.
 */
internal class SharedConnections(private val park: Park, private val hasLifeLeft: (PooledConnection) -> Boolean) {
    private val routes = HashMap<Route, SharedRoute>()

    /** A place on a busy connection, the oldest first, or else a parked connection. */
    @Synchronized
    fun take(route: Route): PooledConnection? {
        val busy = routes[route]?.busy?.find { it.hasRoom && hasLifeLeft(it) }
        return (busy ?: park.take(route)?.also(::offer))?.also(PooledConnection::addCall)
    }

    /**
     * Finds a place, or has [dial] open a connection. Calls that arrive during a dial wait for it, since it may have
     * room for them; if it fails or has none, they all dial at once.
     */
    suspend fun takeOrDial(route: Route, onWait: () -> Unit, dial: suspend () -> PooledConnection): PooledConnection {
        while (true) {
            val own = CompletableDeferred<Boolean>()
            val pending = synchronized(this) {
                take(route)?.let { return it }
                val shared = routes.getOrPut(route, ::SharedRoute)
                if (shared.unshared > 0) null else shared.dialing ?: own.also { shared.dialing = it }
            }
            if (pending === own) return dialForAll(route, own, dial)
            if (pending != null) onWait()
            if (pending?.await() != true) return dial().also(::offer)
        }
    }

    /** Gives up a place. If it was the last, [whenEmpty] runs under the lock, and its result is returned. */
    @Synchronized
    fun leave(pooled: PooledConnection, whenEmpty: () -> Boolean): Boolean? {
        if (--pooled.calls > 0) return null
        change(pooled.route) { busy.remove(pooled) }
        return whenEmpty()
    }

    /** Notes an open connection that turned out to carry one call, so that its route's calls stop waiting for dials. */
    @Synchronized
    fun countUnshared(route: Route, difference: Int) = change(route) { unshared += difference }

    /** Lets no more calls join the connections that are busy now. */
    @Synchronized
    fun closeAllToNewcomers() = routes.keys.toList().forEach { change(it) { busy.clear() } }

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
            synchronized(this) { change(route) { dialing = null } }
            outcome.complete(isWorthAnotherLook)
        }
    }

    @Synchronized
    private fun offer(pooled: PooledConnection) {
        if (pooled.connection.capacity > 1) change(pooled.route) { busy += pooled }
    }

    private inline fun change(route: Route, edit: SharedRoute.() -> Unit) {
        val shared = routes.getOrPut(route, ::SharedRoute).apply(edit)
        if (shared.busy.isEmpty() && shared.dialing == null && shared.unshared == 0) routes.remove(route)
    }

    private class SharedRoute {
        val busy = ArrayList<PooledConnection>(1)
        var dialing: CompletableDeferred<Boolean>? = null
        var unshared = 0
    }
}
