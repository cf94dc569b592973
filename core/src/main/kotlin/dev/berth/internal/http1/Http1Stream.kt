package dev.berth.internal.http1

import dev.berth.internal.bytes.flipToRead
import dev.berth.internal.bytes.position
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.switchesProtocols
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.BufferPool
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.socket.awaitReadable
import dev.berth.internal.socket.readSome
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.NO_HEADERS
import java.nio.ByteBuffer

/** Drives the HTTP/1 codec over a connection for one request. */
internal class Http1Stream(
    private val connection: Http1Connection,
    private val request: RequestHead,
    private val options: CallOptions,
    private val observer: StreamObserver,
) : HttpStream {
    private val transport = connection.transport
    private val incoming = connection.incoming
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
        observer.committing()
        write(ByteBuffer.wrap(if (wholeBody == null || wholeBody.isEmpty()) head else head + wholeBody))
        isRequestComplete = wholeBody != null
    }

    /** The bytes of a request without a body, for a pipeline to write. */
    fun commitHead(): ByteArray = encodeHead(request).also { head ->
        observer.committing()
        observer.sent(head.size)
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
        if (incoming.isEmpty) transport.awaitReadable()
        val parser = HeadParser(options)
        var isStarted = false
        while (incoming.fill()) {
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
                !incoming.isEmpty -> takeBuffered(framing, into, offset, length)
                minOf(framing.dataAhead, length.toLong()) >= WORTH_A_READ -> readDirectly(framing, into, offset, length)
                incoming.fill() -> 0
                else -> -1
            }
            if (count > 0) return count
            if (count < 0) acceptEndOfStream(framing)
        }
        return -1
    }

    override fun shrink() = incoming.shrink()

    override fun detach(): Pair<Transport, ReadBuffer> = connection.detach()

    override fun finish() = connection.streamEnded(settle(), expectsMore = false)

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
        transport.write(bytes)
        observer.sent(count)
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

    /** The last byte is left for the read buffer, whose read also shows any bytes beyond the response. */
    private suspend fun readDirectly(framing: BodyFraming, into: ByteArray, offset: Int, length: Int): Int {
        val wanted = minOf(framing.dataAhead - 1, minOf(length, LARGEST_READ).toLong()).toInt()
        val count = transport.readSome(ByteBuffer.wrap(into, offset, wanted))
        if (count > 0) {
            framing.tookData(count)
            observer.received(count)
        }
        return count
    }

    private fun acceptEndOfStream(framing: BodyFraming) {
        when (framing) {
            is BodyFraming.Sized -> throw lost("after ${framing.length - framing.dataAhead} of ${framing.length} bytes")

            is BodyFraming.Chunked -> throw lost("before the end of the chunked body")

            is BodyFraming.UntilClose -> {
                // RFC 9112 §9.8.
                if (transport.isTruncated && !options.allowMissingCloseNotify) {
                    throw lost("without close_notify, so the body may be incomplete; see allowMissingCloseNotify")
                }
                framing.isComplete = true
            }
        }
    }

    private inline fun <T> metered(consume: (ByteBuffer) -> T): T {
        val input = incoming.bytes
        val before = input.remaining()
        try {
            return consume(input)
        } finally {
            observer.received(before - input.remaining())
            incoming.releaseIfEmpty()
        }
    }

    private fun lost(moment: String) =
        Fault(HttpException.Kind.CONNECTION_LOST, "The server closed the connection $moment")

    private companion object {
        /** Below this, reading into the read buffer is better: it may bring the next chunks too. */
        const val WORTH_A_READ = 16 shl 10

        /** NIO keeps a direct buffer of the largest read's size for each thread. */
        const val LARGEST_READ = 256 shl 10
    }
}
