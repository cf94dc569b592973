package dev.berth.pool

import dev.berth.event.Event
import dev.berth.event.Reporter
import dev.berth.transport.Connection
import dev.berth.transport.Route

/** A connection with what the pool knows about it. It starts with its opener on board. */
internal class Mooring(
    val route: Route,
    val connection: Connection,
    val openedAt: Long,
    /** Of the call that used it last, which also hears of its end. */
    @Volatile var reporter: Reporter,
    private val onRetired: () -> Unit,
) {
    /** The requests that it has been given. */
    var uses: Int = 1
        private set

    /** The calls that are on it now. */
    var users: Int = 1

    /** Why it takes no more calls, though it could. */
    @Volatile
    var objection: String? = null

    /** While parked: when the reaper takes it. */
    var expiresAt: Long = 0

    /** Guarded by this mooring's monitor, which orders the park's watch against a new owner. */
    var isParked: Boolean = false

    val hasFreeSeat: Boolean get() = users < connection.seats && connection.isReady

    fun board() {
        uses++
        users++
    }

    fun retire(reason: String) {
        connection.retire()
        onRetired()
        reporter.report(Event.Type.CONNECTION_CLOSED) { "#${connection.info.id}: $reason" }
    }
}
