package dev.berth.internal.http1

import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.Resend
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.WriteQueue
import dev.berth.internal.threads.Signal
import dev.berth.message.HttpException
import kotlinx.coroutines.CoroutineScope

/**
 * An HTTP/1 connection that several calls line up on (RFC 9112 §9.3.2). A GET or HEAD is written behind others of its
 * kind once the connection has proved persistent. Any other request is written only when it is first in line, and
 * nothing follows it until it has left the line. Only the first in line reads, so no one can get another's answer.
 */
internal class Pipeline(private val connection: Http1Connection, override val capacity: Int, scope: CoroutineScope) :
    Connection by connection {
    private val line = ArrayDeque<Place>()
    private var hasAnswered = false

    // The answers that are already on their way can still be read, so a failed write only stops further ones.
    private val outgoing = WriteQueue(connection.transport, scope) { failure ->
        if (failure != null) change { takesMore = false }
    }

    @Volatile
    private var first: Place? = null

    /** When a byte last moved for those who have left the line. The next in line has yet to wake and move any. */
    @Volatile
    private var earlierProgress = 0L

    @Volatile
    private var takesMore = true

    /** Set under the lock. The closing that follows reaches taps and connectors, so it happens outside. */
    @Volatile
    private var isBroken = false

    override val isUsable: Boolean get() = takesMore && isIntact
    private val isIntact: Boolean get() = !isBroken && connection.isUsable
    override val isReady: Boolean get() = isUsable

    override fun openStream(
        head: RequestHead,
        options: CallOptions,
        observer: StreamObserver,
        verify: Boolean,
    ): HttpStream {
        val mayOverlap = (head.method == "GET" || head.method == "HEAD") && head.bodyLength == 0L &&
            options.safeToRepeat != false && keepsAlive(head.version, head.headers)
        return Place(Http1Stream(connection, head, options, observer), observer, mayOverlap)
    }

    /** Makes a change to the line, lets those go on who now may, and wakes them outside the lock. */
    private inline fun change(edit: () -> Unit) {
        val toWake = ArrayList<Place>(2)
        synchronized(line) {
            edit()
            advance(toWake)
        }
        if (isBroken) connection.close()
        outgoing.flush()
        toWake.forEach { it.signal.raise() }
    }

    private fun advance(toWake: MutableList<Place>) {
        // The answer of a cancelled request would have to be read before any other. Closing is cheaper and bounded.
        if (line.firstOrNull()?.isAbandoned == true) isBroken = true
        if (!isUsable) toWake += removeStranded()
        sendThoseWhoMay()
        first = line.firstOrNull()
        first?.takeUnless { it.isFirst }?.let { place ->
            place.isFirst = true
            toWake += place
        }
    }

    private fun removeStranded(): List<Place> = line.filter { !it.isSent || !isIntact }.onEach { place ->
        place.isStranded = true
        line.remove(place)
    }

    private fun sendThoseWhoMay() {
        for ((position, place) in line.withIndex()) {
            if (position > 0 && !place.mayOverlap) return
            if (!place.isSent) place.send(follows = hasAnswered)
            if (!hasAnswered || !place.mayOverlap) return
        }
    }

    private inner class Place(private val stream: Http1Stream, val observer: StreamObserver, val mayOverlap: Boolean) :
        HttpStream by stream {
        val signal = Signal()
        var isAbandoned = false

        /** Written, or free to write itself. */
        @Volatile
        var isSent = false

        @Volatile
        var isFirst = false

        /** The connection ended before its answer. */
        @Volatile
        var isStranded = false

        fun send(follows: Boolean) {
            isSent = true
            if (follows) observer.following()
            if (mayOverlap) outgoing.put(stream.commitHead())
        }

        override suspend fun writeHead(wholeBody: ByteArray?) {
            change { if (!isAbandoned) line.addLast(this) }
            if (mayOverlap) return
            awaitFirstPlace()
            if (hasAnswered && !connection.isQuiet()) throw strandedFault()
            stream.writeHead(wholeBody)
        }

        override suspend fun writeBody(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
            // An overlapping request has no body, and is complete with its head.
            if (!mayOverlap) stream.writeBody(bytes, offset, length, isLast)
        }

        override suspend fun readHead(): ReceivedHead {
            awaitFirstPlace()
            val head = stream.readHead()
            if (head.status >= 200 && !stream.isPersistent) change { takesMore = false }
            return head
        }

        override fun finish() {
            if (!isFirst) return abort(timedOut = false)
            val isClean = stream.settle()
            change {
                line.remove(this)
                hasAnswered = true
                earlierProgress = observer.lastProgress
                connection.streamEnded(isClean, expectsMore = line.firstOrNull()?.isSent == true)
            }
        }

        override fun abort(timedOut: Boolean) {
            change {
                isAbandoned = true
                isStranded = true
                if (!isSent) line.remove(this) else takesMore = false
            }
            signal.raise()
        }

        private suspend fun awaitFirstPlace() {
            if (!isFirst) {
                observer.queued { maxOf(first?.observer?.lastProgress ?: 0, earlierProgress) }
                while (!isFirst && !isStranded) signal.await()
                observer.queued(null)
            }
            if (!isFirst) throw strandedFault()
        }

        private fun strandedFault() = Fault(
            HttpException.Kind.CONNECTION_LOST,
            "The pipelined connection ended before this request was answered",
            resend = if (isSent && mayOverlap) Resend.IF_IDEMPOTENT else Resend.UNPROCESSED,
        )
    }
}
