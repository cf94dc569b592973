package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.Fault
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.NO_HEADERS
import dev.berth.message.ReceivedHead
import dev.berth.message.RequestHead
import dev.berth.message.flipToRead
import dev.berth.message.position
import dev.berth.message.switchesProtocols
import dev.berth.transport.BufferPool
import dev.berth.transport.Conduit
import dev.berth.transport.Inbox
import dev.berth.transport.Meter
import dev.berth.transport.Turn
import dev.berth.transport.awaitReadable
import dev.berth.transport.readSome
import java.nio.ByteBuffer

/** Drives the HTTP/1 codec over a connection for one request. */
internal class Http1Turn(
    private val connection: Http1Connection,
    private val request: RequestHead,
    private val options: CallOptions,
    private val meter: Meter,
) : Turn {
    private val conduit = connection.conduit
    private val inbox = connection.inbox
    private var framing: BodyFraming? = null
    private var hasForgivenHead = false

    @Volatile
    private var isRequestComplete = false

    override var isPersistent: Boolean = false
        private set

    override val bodyLength: Long? get() = framing?.length
    override val isBodyComplete: Boolean get() = framing?.isComplete == true
    override val isEndMarked: Boolean get() = framing !is BodyFraming.UntilClose

    override val trailers: Headers get() = framing?.trailers ?: NO_HEADERS

    override suspend fun writeHead(wholeBody: ByteArray?) {
        val head = encodeHead(request)
        meter.committing()
        write(ByteBuffer.wrap(if (wholeBody == null || wholeBody.isEmpty()) head else head + wholeBody))
        isRequestComplete = wholeBody != null
    }

    /** The bytes of a request without a body, for a pipeline to write. */
    fun commitHead(): ByteArray = encodeHead(request).also { head ->
        meter.committing()
        meter.sent(head.size)
        isRequestComplete = true
    }

    override suspend fun writeBody(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
        if (request.bodyLength != null) {
            write(ByteBuffer.wrap(bytes, offset, length))
        } else {
            val chunk = BufferPool.borrow()
            chunk.putChunk(bytes, offset, length, isLast)
            chunk.flipToRead()
            write(chunk)
            BufferPool.giveBack(chunk)
        }
        isRequestComplete = isLast
    }

    override suspend fun readHead(): ReceivedHead {
        // The answer cannot be there yet, so a read now would be a wasted system call.
        if (inbox.isEmpty) conduit.awaitReadable()
        val parser = HeadParser(options)
        var isStarted = false
        while (inbox.fill()) {
            isStarted = true
            val head = metered(parser::feed) ?: continue
            hasForgivenHead = hasForgivenHead || parser.hasForgiven
            if (head.status >= 200 || head.status == 101) acceptFinal(head)
            return head
        }
        throw lost(if (isStarted) "in the middle of the response head" else "without answering")
    }

    override suspend fun readBody(into: ByteArray, offset: Int, length: Int): Int {
        val framing = checkNotNull(framing)
        while (!framing.isComplete) {
            val count = when {
                !inbox.isEmpty -> takeBuffered(framing, into, offset, length)
                minOf(framing.dataAhead, length.toLong()) >= WORTH_A_READ -> readDirectly(framing, into, offset, length)
                inbox.fill() -> 0
                else -> -1
            }
            if (count > 0) return count
            if (count < 0) acceptEndOfStream(framing)
        }
        return -1
    }

    override fun detach(): Pair<Conduit, Inbox> = connection.detach()

    override fun finish() = connection.turnEnded(settle(), expectsMore = false)

    /** Returns whether the connection now stands between two messages. */
    fun settle(): Boolean {
        val framing = framing
        // A body that has already arrived whole is skipped, which saves the connection.
        if (framing != null && !framing.isComplete) runCatching { takeBuffered(framing, null, 0, Int.MAX_VALUE) }
        return isPersistent && isRequestComplete && isBodyComplete && framing?.hasForgiven == false
    }

    override fun abort(timedOut: Boolean) = connection.close()

    private suspend fun write(bytes: ByteBuffer) {
        val count = bytes.remaining()
        conduit.write(bytes)
        meter.sent(count)
    }

    private fun acceptFinal(head: ReceivedHead) {
        val framing = BodyFraming.of(request.method, head, options)
        this.framing = framing
        isPersistent = keepsAlive(head.version, head.headers) && keepsAlive(request.version, request.headers) &&
            framing !is BodyFraming.UntilClose && !BodyFraming.isAmbiguous(head) && !hasForgivenHead &&
            !switchesProtocols(request.method, head.status)
        idleLimitOf(head.headers)?.let { connection.idleLimit = it }
    }

    /** Takes as much data as has arrived, across chunks. A null [into] drops it. */
    private fun takeBuffered(framing: BodyFraming, into: ByteArray?, offset: Int, length: Int): Int = metered { input ->
        var total = 0
        while (input.hasRemaining() && !framing.isComplete) {
            if (framing.dataAhead == 0L) {
                framing.readFraming(input)
            } else {
                val count = minOf(framing.dataAhead, minOf(input.remaining(), length - total).toLong()).toInt()
                if (count == 0) break
                if (into == null) input.position += count else input.get(into, offset + total, count)
                framing.tookData(count)
                total += count
            }
        }
        total
    }

    /** The last byte is left for the inbox, whose read also shows any bytes beyond the response. */
    private suspend fun readDirectly(framing: BodyFraming, into: ByteArray, offset: Int, length: Int): Int {
        val wanted = minOf(framing.dataAhead - 1, minOf(length, LARGEST_READ).toLong()).toInt()
        val count = conduit.readSome(ByteBuffer.wrap(into, offset, wanted))
        if (count > 0) {
            framing.tookData(count)
            meter.received(count)
        }
        return count
    }

    private fun acceptEndOfStream(framing: BodyFraming) {
        when (framing) {
            is BodyFraming.Sized -> throw lost("after ${framing.length - framing.dataAhead} of ${framing.length} bytes")

            is BodyFraming.Chunked -> throw lost("before the end of the chunked body")

            is BodyFraming.UntilClose -> {
                // RFC 9112 §9.8.
                if (conduit.isTruncated && !options.allowMissingCloseNotify) {
                    throw lost("without close_notify, so the body may be incomplete; see allowMissingCloseNotify")
                }
                framing.isComplete = true
            }
        }
    }

    private inline fun <T> metered(consume: (ByteBuffer) -> T): T {
        val input = inbox.bytes
        val before = input.remaining()
        try {
            return consume(input)
        } finally {
            meter.received(before - input.remaining())
            inbox.releaseIfEmpty()
        }
    }

    private fun lost(moment: String) =
        Fault(HttpException.Kind.CONNECTION_LOST, "The server closed the connection $moment")

    private companion object {
        /** Below this, reading into the inbox is better: it may bring the next chunks too. */
        const val WORTH_A_READ = 16 shl 10

        /** NIO keeps a direct buffer of the largest read's size for each thread. */
        const val LARGEST_READ = 256 shl 10
    }
}
