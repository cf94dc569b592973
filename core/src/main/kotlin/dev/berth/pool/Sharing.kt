package dev.berth.pool

import dev.berth.transport.Route
import kotlinx.coroutines.CompletableDeferred
import kotlin.coroutines.cancellation.CancellationException

/**
 * The busy connections that have seats for more calls, and the dials that may become such. One lock covers the way
 * between here and the park, so a call never misses a connection that is just changing sides.
 */
internal class Sharing(private val park: Park, private val hasLifeLeft: (Mooring) -> Boolean) {
    private val quays = HashMap<Route, Quay>()

    /** A seat on a busy connection, the oldest first, or else a parked connection. */
    @Synchronized
    fun take(route: Route): Mooring? {
        val busy = quays[route]?.busy?.find { it.hasFreeSeat && hasLifeLeft(it) }
        return (busy ?: park.take(route)?.also(::offer))?.also(Mooring::board)
    }

    /**
     * Finds a seat, or has [dial] open a connection. Calls that arrive during a dial wait for it, since it may have
     * seats for them; if it fails or has none, they all dial at once.
     */
    suspend fun takeOrDial(route: Route, onWait: () -> Unit, dial: suspend () -> Mooring): Mooring {
        while (true) {
            val own = CompletableDeferred<Boolean>()
            val pending = synchronized(this) {
                take(route)?.let { return it }
                val quay = quays.getOrPut(route, ::Quay)
                if (quay.singleSeaters > 0) null else quay.dialing ?: own.also { quay.dialing = it }
            }
            if (pending === own) return dialForAll(route, own, dial)
            if (pending != null) onWait()
            if (pending?.await() != true) return dial().also(::offer)
        }
    }

    /** Gives up a seat. If it was the last, [whenEmpty] runs under the lock, and its result is returned. */
    @Synchronized
    fun leave(mooring: Mooring, whenEmpty: () -> Boolean): Boolean? {
        if (--mooring.users > 0) return null
        change(mooring.route) { busy.remove(mooring) }
        return whenEmpty()
    }

    /** Notes an open connection that turned out to have one seat, so that its route's calls stop waiting for dials. */
    @Synchronized
    fun countSingleSeater(route: Route, difference: Int) = change(route) { singleSeaters += difference }

    /** Lets no more calls join the connections that are busy now. */
    @Synchronized
    fun closeAllToNewcomers() = quays.keys.toList().forEach { change(it) { busy.clear() } }

    private suspend fun dialForAll(
        route: Route,
        outcome: CompletableDeferred<Boolean>,
        dial: suspend () -> Mooring,
    ): Mooring {
        var isWorthAnotherLook = false
        try {
            return dial().also { mooring ->
                offer(mooring)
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
    private fun offer(mooring: Mooring) {
        if (mooring.connection.seats > 1) change(mooring.route) { busy += mooring }
    }

    private inline fun change(route: Route, edit: Quay.() -> Unit) {
        val quay = quays.getOrPut(route, ::Quay).apply(edit)
        if (quay.busy.isEmpty() && quay.dialing == null && quay.singleSeaters == 0) quays.remove(route)
    }

    private class Quay {
        val busy = ArrayList<Mooring>(1)
        var dialing: CompletableDeferred<Boolean>? = null
        var singleSeaters = 0
    }
}
