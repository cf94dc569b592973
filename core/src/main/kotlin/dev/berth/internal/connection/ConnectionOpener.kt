package dev.berth.internal.connection

import dev.berth.internal.event.EventReporter
import dev.berth.message.Phase

/** Where a protocol plugs in: the pool asks this for every new connection, and that says what it can do. */
internal fun interface ConnectionOpener {
    /**
     * A connection on [route], which is ready for a request and belongs to the caller. If this fails or is cancelled,
     * it leaves nothing open. [onStreamLimit] hears when [Connection.streamLimit] changes.
     */
    suspend fun open(route: Route, observer: DialObserver, onStreamLimit: (Int) -> Unit): Connection
}

/** Follows the opening of a connection. */
internal interface DialObserver {
    val reporter: EventReporter

    /** That of the request which needs the connection, for a proxy to see. */
    val userAgent: String?

    fun enter(phase: Phase)
}
