package dev.berth.pool

import dev.berth.event.CallEvent
import dev.berth.event.Reporter
import dev.berth.transport.Connection
import dev.berth.transport.DialTrace
import dev.berth.transport.Route

/** A connection with what the pool knows about it. It starts with its opener on board. */
internal class Mooring(
    val route: Route,
    val connection: Connection,
    val openedAt: Long,
    dialer: DialTrace,
    private val onRetired: () -> Unit,
) {
    @Volatile
    private var opener: DialTrace? = dialer

    /** Of the call that used it last, which also hears of its end. */
    @Volatile
    var reporter: Reporter = dialer.reporter
        private set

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

    /** Changed under this mooring's monitor, which orders the park's watch against a new owner. */
    @Volatile
    var isParked: Boolean = false

    val hasFreeSeat: Boolean get() = users < connection.seats && connection.isReady

    fun board() {
        uses++
        users++
    }

    /** Makes [user] the last user, and returns whether it is the opener, whom others may overtake in boarding. */
    fun greet(user: DialTrace): Boolean {
        reporter = user.reporter
        return (opener === user).also { isOpener -> if (isOpener) opener = null }
    }

    fun retire(reason: String) {
        connection.retire()
        onRetired()
        reporter.report(CallEvent.Type.CONNECTION_CLOSED) { "#${connection.info.id}: $reason" }
    }
}
