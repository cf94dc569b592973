package dev.berth.transport

import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.message.position
import java.nio.ByteBuffer
import java.time.Instant
import java.util.concurrent.atomic.AtomicBoolean

/**
 * Sees every read and write of a client's connections, above TLS and proxy handshakes, secrets included. It runs
 * inside the engine, on any thread, so it must not block. What it throws is ignored.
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

/** Shows [taps] what passes through [lower]. A connection without taps does not have this layer. */
internal class TappedConduit(
    private val lower: Conduit,
    private val taps: List<Tap>,
    private val connectionId: Long,
    origin: Origin,
) : Conduit by lower {
    private val origin = origin.toString()
    private val isClosed = AtomicBoolean()
    private var hasEnded = false

    init {
        show(WireEvent.Type.OPENED)
    }

    override fun read(into: ByteBuffer): Int {
        val start = into.arrayOffset() + into.position
        val count = runCatching { lower.read(into) }.onFailure { showEnd(WireEvent.Type.BROKEN) }.getOrThrow()
        if (count > 0) show(WireEvent.Type.RECEIVED, into.array().copyOfRange(start, start + count))
        if (count < 0) showEnd(if (isTruncated) WireEvent.Type.BROKEN else WireEvent.Type.ENDED)
        return count
    }

    override suspend fun write(from: ByteBuffer) {
        val start = from.arrayOffset() + from.position
        if (from.hasRemaining()) show(WireEvent.Type.SENT, from.array().copyOfRange(start, start + from.remaining()))
        lower.write(from)
    }

    override fun retire() = showClosing().also { lower.retire() }

    override fun close() = showClosing().also { lower.close() }

    private fun showEnd(type: WireEvent.Type) {
        if (!hasEnded && !isClosed.get()) show(type)
        hasEnded = true
    }

    private fun showClosing() {
        if (isClosed.compareAndSet(false, true)) show(WireEvent.Type.CLOSED)
    }

    private fun show(type: WireEvent.Type, bytes: ByteArray = ByteArray(0)) {
        val event = WireEvent(type, connectionId, origin, bytes)
        for (tap in taps) runCatching { tap.onWire(event) }
    }
}
