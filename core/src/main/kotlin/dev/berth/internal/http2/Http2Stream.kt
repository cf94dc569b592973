package dev.berth.internal.http2

import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.http.Fault
import dev.berth.internal.http.FaultDetails
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.Resend
import dev.berth.internal.http.contentLength
import dev.berth.internal.http.isIdempotent
import dev.berth.internal.http.responseHasBody
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.threads.Signal
import dev.berth.internal.time.NEVER
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.NO_HEADERS
import java.nio.ByteBuffer

/**
 * One request on an HTTP/2 connection. Its caller takes the [HttpStream] side; the connection feeds it under the lock.
 */
internal class Http2Stream(
    private val session: Http2Session,
    private val request: RequestHead,
    val options: CallOptions,
    private val observer: StreamObserver,
    private val onAbandoned: (timedOut: Boolean) -> Unit,
) : HttpStream {
    private val readable = Signal()
    private val writable = Signal()
    private val heads = ArrayDeque<ReceivedHead>(1)
    private val data = ByteRing()
    private var headsReceived = 0
    private var dataReceived = 0L
    private val window = ReceiveWindow(session.windowBudget, session.clock)
    private var wholeBody: ByteArray? = null
    private var hasFinalHead = false
    private var mayHaveBody = true
    private var isOnReusedConnection = false
    private var hasRequestEnded = false
    private var hasResponseEnded = false
    private var fault: Fault? = null

    /** 0 until the stream has started. */
    @Volatile
    var id: Int = 0
        private set
    var sendWindow: Long = 0

    /** The number, among the session's frames, of the last DATA that this stream has sent. */
    var lastDataFrame: Long = 0
        private set
    val hasStreamedBody: Boolean get() = wholeBody == null

    override var bodyLength: Long? = null
    override var trailers: Headers = NO_HEADERS
    override var isBodyComplete: Boolean = false
    override val isPersistent: Boolean get() = synchronized(session) { fault == null }
    override val owesBody: Boolean get() = wholeBody?.size != 0 && synchronized(session) { !hasRequestEnded }

    override suspend fun writeHead(wholeBody: ByteArray?) {
        session.locked {
            fault?.let { throw it }
            this.wholeBody = wholeBody
            session.enqueue(this)
        }
        if (id == 0) awaitStart()
    }

    override suspend fun writeBody(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
        var done = 0
        while (true) {
            session.locked {
                fault?.let { throw it }
                do {
                    val count = if (length == 0) 0 else minOf(length - done, session.roomToStream(sendWindow, this))
                    val isRest = done + count == length
                    if (count > 0 || isRest) queueData(bytes, offset + done, count, isLast && isRest)
                    if (isRest) return
                    done += count
                } while (count > 0)
            }
            writable.await()
        }
    }

    override suspend fun readHead(): ReceivedHead {
        while (true) {
            synchronized(session) {
                val isLastWord = heads.size == 1 && hasFinalHead
                if (heads.isNotEmpty() && !(isLastWord && awaitsEnd())) {
                    isBodyComplete = isLastWord && hasResponseEnded && data.size == 0
                    return heads.removeFirst()
                }
                fault?.let { throw it }
            }
            readable.await()
        }
    }

    override suspend fun readBody(into: ByteArray, offset: Int, length: Int): Int {
        while (true) {
            session.locked {
                if (hasResponseEnded || (data.size > 0 && !awaitsEnd())) {
                    val count = data.take(into, offset, length).also(::returnCredit)
                    isBodyComplete = hasResponseEnded && data.size == 0
                    return if (count == 0) -1 else count
                }
                fault?.let { throw it }
            }
            readable.await()
        }
    }

    override fun detach(): Pair<Transport, ReadBuffer> = error("A request that switches protocols never takes HTTP/2")

    override fun finish() = abort(timedOut = false)

    override fun abort(timedOut: Boolean) {
        session.locked {
            window.release()
            if (fault != null || (hasRequestEnded && hasResponseEnded)) return
            reset(ErrorCode.CANCEL, Fault(HttpException.Kind.CLOSED, "The stream was cancelled"))
        }
        onAbandoned(timedOut)
    }

    fun start(id: Int) {
        this.id = id
        isOnReusedConnection = session.hasAnswered
        sendWindow = session.initialSendWindow.toLong()
        val body = wholeBody
        hasRequestEnded = body?.isEmpty() == true
        observer.committing()
        observer.sent(session.writer.request(id, request, hasRequestEnded))
        session.framesSent++
        if (body != null && !hasRequestEnded && body.size <= session.roomToSend(sendWindow, this)) {
            queueData(body, 0, body.size, isLast = true)
        }
    }

    fun wakeWriter() = session.wake(writable)

    fun onHeaders(fields: FieldSection, wireSize: Int, endsStream: Boolean) = receiving(wireSize, endsStream) {
        if (hasFinalHead) {
            if (!endsStream) throw malformed("its trailers do not end the stream")
            trailers = fields.toTrailers()
        } else {
            accept(fields.toHead())
            if (endsStream && !hasFinalHead) throw malformed("it ends with an interim response")
        }
    }

    fun onData(content: ByteBuffer, frameSize: Int, endsStream: Boolean) =
        receiving(FRAME_HEADER_SIZE + frameSize, endsStream) {
            window.open -= frameSize
            if (window.open < 0) throw flowControlError("it sent more than a stream's window")
            if (!hasFinalHead) throw malformed("it has DATA before its head")
            if (!mayHaveBody && content.hasRemaining()) return@receiving endWithoutBody(endsStream)
            dataReceived += content.remaining()
            if (dataReceived > (bodyLength ?: Long.MAX_VALUE)) throw malformed("it is longer than $bodyLength bytes")
            returnCredit(frameSize - content.remaining())
            data.put(content)
        }

    fun onReset(number: Int) {
        val code = ErrorCode.of(number)
        val needsHttp1 = code == ErrorCode.HTTP_1_1_REQUIRED
        val resend = when {
            // RFC 9113 §8.7: no other code promises that nothing was processed.
            code == ErrorCode.REFUSED_STREAM -> Resend.UNPROCESSED

            needsHttp1 -> Resend.IF_IDEMPOTENT

            else -> Resend.NEVER
        }
        val message = "The server reset the stream with $code" + if (needsHttp1) LATER_CALLS_USE_HTTP_1 else ""
        val details = FaultDetails(resetCode = number)
        fail(Fault(HttpException.Kind.STREAM_RESET, message, null, resend, needsHttp1, details))
    }

    /** Gives the stream up with [reason] if its request can go out again on another connection. */
    fun failIfResendable(reason: Fault) {
        val isSafe = options.safeToRepeat ?: isIdempotent(request.method)
        val isUnansweredReuse = headsReceived == 0 && isOnReusedConnection
        if (isSafe && !hasStreamedBody && isUnansweredReuse) reset(ErrorCode.CANCEL, reason)
    }

    /** Closes the stream. What has arrived can still be read, so a whole early answer survives (RFC 9113 §8.1). */
    fun fail(reason: Fault) {
        if (fault != null) return
        // A server that has begun to answer has seen the request, whatever it says afterwards.
        fault = if (headsReceived == 0) reason else reason.allowing(Resend.NEVER)
        session.remove(this)
        session.wake(readable)
        session.wake(writable)
    }

    private fun reset(code: ErrorCode, reason: Fault) {
        if (fault == null && id != 0) session.writer.reset(id, code)
        fail(reason)
    }

    /** The last bytes of a sized body wait for END_STREAM, since their reader will not ask again. */
    private fun awaitsEnd() = !hasResponseEnded && dataReceived >= (bodyLength ?: Long.MAX_VALUE)

    private suspend fun awaitStart() {
        // Like a wait for a slot: the streams ahead have their own timeouts.
        observer.queued { NEVER }
        while (synchronized(session) { id == 0 && fault == null }) writable.await()
        observer.queued(null)
        if (id == 0) throw checkNotNull(fault)
    }

    private fun queueData(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
        sendWindow -= length
        session.sendWindow -= length
        lastDataFrame = ++session.framesSent
        observer.sent(session.writer.data(id, bytes, offset, length, isLast))
        hasRequestEnded = isLast
        if (isLast && hasResponseEnded) session.remove(this)
    }

    private fun accept(head: ReceivedHead) {
        // The engine counts these too, but only as fast as its caller's thread runs.
        if (headsReceived++ > options.maxInterimResponses) throw options.tooManyInterimResponses()
        if (head.status >= 200) {
            mayHaveBody = responseHasBody(request.method, head.status)
            bodyLength = if (mayHaveBody) head.headers.contentLength() else 0
            hasFinalHead = true
            session.hasAnswered = true
        }
        heads.addLast(head)
    }

    private inline fun receiving(wireSize: Int, endsStream: Boolean, take: () -> Unit) {
        observer.received(wireSize)
        try {
            if (hasResponseEnded) throw malformed("it goes on after its end")
            take()
            if (endsStream) endResponse()
            session.wake(readable)
        } catch (failure: Fault) {
            reset(if (failure.kind == HttpException.Kind.LIMIT) ErrorCode.CANCEL else ErrorCode.PROTOCOL_ERROR, failure)
        }
    }

    /** Apache passes on a script's output even after HEAD. The head is the whole answer, so the rest is declined. */
    private fun endWithoutBody(endsStream: Boolean) {
        hasResponseEnded = true
        if (!endsStream) reset(ErrorCode.CANCEL, malformed("it has DATA where there can be no body"))
    }

    private fun endResponse() {
        if (dataReceived < (bodyLength ?: 0)) throw malformed("it ends after $dataReceived of its $bodyLength bytes")
        hasResponseEnded = true
        if (hasRequestEnded) session.remove(this)
    }

    private fun returnCredit(count: Int) {
        if (count == 0 || hasResponseEnded || fault != null) return
        val credit = window.consume(count, session.roundTripNanos)
        if (credit > 0) session.writer.windowUpdate(id, credit)
    }
}
