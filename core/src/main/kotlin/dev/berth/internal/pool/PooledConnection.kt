package dev.berth.internal.pool

import dev.berth.event.CallEvent
import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.Route
import dev.berth.internal.event.EventReporter

/** A connection with what the pool knows about it. It starts with the call that opened it. */
internal class PooledConnection(
    val route: Route,
    val connection: Connection,
    val openedAt: Long,
    dialer: DialObserver,
    private val onRetired: () -> Unit,
) {
    @Volatile
    private var opener: DialObserver? = dialer

    /** Of the call that used it last, which also hears of its end. */
    @Volatile
    var reporter: EventReporter = dialer.reporter.withoutBody()
        private set

    /** The requests that it has been given. */
    var uses: Int = 1
        private set

    /** The calls that are on it now. */
    var calls: Int = 1

    /** Why it takes no more calls, though it could. */
    @Volatile
    var objection: String? = null

    /** While parked: when the reaper takes it. */
    var expiresAt: Long = 0

    /** Changed under this connection's monitor, which orders the park's watch against a new owner. */
    @Volatile
    var isParked: Boolean = false

    val hasRoom: Boolean get() = calls < connection.capacity && connection.isReady

    fun addCall() {
        uses++
        calls++
    }

    /** Makes [user] the last user, and returns whether it is the opener, whom others may overtake. */
    fun assignTo(user: DialObserver): Boolean {
        reporter = user.reporter.withoutBody()
        return (opener === user).also { isOpener -> if (isOpener) opener = null }
    }

    fun reportParked() = reporter.report(CallEvent.Type.CONNECTION_PARKED) { "#${connection.info.id}" }

    fun retire(reason: String) {
        connection.retire()
        onRetired()
        reporter.report(CallEvent.Type.CONNECTION_CLOSED) { "#${connection.info.id}: $reason" }
    }
}
