package dev.berth.transport

import dev.berth.message.HttpVersion
import java.time.Instant

/**
 * Sees every read and write of a client's connections, above TLS and proxy handshakes, secrets included. It runs
 * on any thread, and what it throws is ignored. The connection waits up to 250 ms for it, and then goes on until the
 * tap is 4 MiB behind.
 */
public fun interface Tap {
    /** Called in order for each direction of a connection; a write is shown before it is made. */
    public fun onWire(event: WireEvent)

    /** The newest version of HTTP that tapped connections may speak. */
    public val maxVersion: HttpVersion get() = HttpVersion.HTTP_2
}

/** Something that happened on a tapped connection. */
public class WireEvent internal constructor(
    public val type: Type,
    /** The connection's id, as in [dev.berth.message.ConnectionInfo.id]. */
    public val connectionId: Long,
    /** What the connection is for, such as `https://example.org`. */
    public val origin: String,
    /** What was sent or received; otherwise empty. */
    public val bytes: ByteArray,
) {
    /** When it happened. */
    public val time: Instant = Instant.now()

    /** The kinds of event. */
    public enum class Type {
        OPENED,
        SENT,
        RECEIVED,

        /** The server ended its side in good order. */
        ENDED,

        /** The server's side broke off: a reset, or TLS cut without `close_notify`. */
        BROKEN,

        /** The client closed the connection. */
        CLOSED,
    }
}
