package dev.berth.internal.socket

import dev.berth.internal.bytes.position
import dev.berth.internal.url.Origin
import dev.berth.transport.WireEvent
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicBoolean

/** Shows [taps] what passes through [lower]. A connection without taps does not have this layer. */
internal class TappedTransport(
    private val lower: Transport,
    val taps: TapQueue,
    private val connectionId: Long,
    origin: Origin,
) : Transport by lower {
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
        taps.catchUp()
        lower.write(from)
    }

    override fun retire() = showClosing().also { lower.retire() }

    override fun close() = showClosing().also { lower.close() }

    private fun showEnd(type: WireEvent.Type) {
        if (!hasEnded && !isClosed.get()) show(type)
        hasEnded = true
    }

    private fun showClosing() {
        if (isClosed.compareAndSet(false, true)) taps.add(eventOf(WireEvent.Type.CLOSED), mayRunHere = true)
    }

    private fun show(type: WireEvent.Type, bytes: ByteArray = ByteArray(0)) = taps.add(eventOf(type, bytes))

    private fun eventOf(type: WireEvent.Type, bytes: ByteArray = ByteArray(0)) =
        WireEvent(type, connectionId, origin, bytes)
}

/** Lets the taps, if there are any, see what [read] finds before its caller acts on it. */
internal suspend inline fun <T> Transport.tapping(read: () -> T): T = try {
    read()
} finally {
    if (this is TappedTransport) taps.catchUp()
}
