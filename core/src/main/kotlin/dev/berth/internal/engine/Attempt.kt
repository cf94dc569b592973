package dev.berth.internal.engine

import dev.berth.event.CallEvent
import dev.berth.internal.body.BodySource
import dev.berth.internal.body.Content
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.Route
import dev.berth.internal.event.EventReporter
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.Resend
import dev.berth.internal.http.protocolFault
import dev.berth.internal.http.switchesProtocols
import dev.berth.internal.pool.PooledConnection
import dev.berth.internal.threads.PeriodicYield
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.tell
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.isActive
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration.Companion.milliseconds

/** One request on one connection, in three steps: [connect], [readHeaders], then [read] to the body's end. */
internal class Attempt(private val call: Call, private var request: Request, val route: Route) : BodySource {
    private val pool = call.client.engine.pool
    private val lease = ConnectionLease(pool)
    private val timeouts = AttemptTimeouts(call, request.options) { end(gentle = false) }
    private val observer = AttemptObserver(call, request, timeouts)
    private val transfer = observer.transfer
    private val admission = if (call.client.gates.isEmpty()) null else Admission(call, route, call.client.gates)
    private val yielding = PeriodicYield()
    private lateinit var pooled: PooledConnection
    private lateinit var stream: HttpStream

    /** The [route] to the instance that balancing has chosen. */
    private var path = route
    private var isComplete = false
    private var bodyBytesRead = 0L

    @Volatile
    private var upload: Upload? = null

    @Volatile
    var head: ResponseHead? = null
        private set

    var failure: HttpException? = null
        private set

    val isOnLoopback: Boolean get() = pooled.connection.info.isLoopback

    val multiplexedConnection: PooledConnection?
        get() = if (::pooled.isInitialized && pooled.connection.isMultiplexed) pooled else null

    val phase: Phase get() = transfer.phase
    val instance: Origin? get() = admission?.instance
    val isAnswered: Boolean get() = head != null

    val reporter: EventReporter get() = observer.reporter
    override val length: Long? get() = stream.bodyLength

    /** Takes a slot, then a parked connection or a new one. */
    suspend fun connect(): Unit = step {
        // Nothing below looks until it has to wait, and by then the request may be out.
        currentCoroutineContext().ensureActive()
        observer.enter(Phase.SLOT_WAIT)
        timeouts.start()
        if (admission == null) takeSlot() else passGates(admission)
        timeouts.beginHeadWait()
        val open = if (request.needsNewConnection) null else pool.reuse(path, newerThan = call.lostConnection)
        if (open != null) {
            useConnection(open)
        } else {
            timeouts.isConnecting = true
            timeouts.interruptibly { useConnection(pool.open(path, observer, request.needsNewConnection)) }
            timeouts.isConnecting = false
        }
        if (call.style == CallStyle.STEPWISE) timeouts.endHeadWait()
    }

    /** Sends [final], which is the request as the chain has completed it, and awaits the final head. */
    suspend fun readHeaders(final: Request): StreamedResponse {
        request = final
        timeouts.options = final.options
        val response = step {
            timeouts.beginHeadWait()
            send()
            val received = awaitFinalHead()
            timeouts.endHeadWait()
            val response = StreamedResponse(ResponseHead(request, received, transfer), this)
            head = response
            transfer.isEndMarked = stream.isEndMarked
            call.serverMayHaveActed = true
            admission?.end(response, null)
            reporter.report(CallEvent.Type.RESPONSE_HEAD_RECEIVED, response) { response.statusLine }
            // RFC 9112 §9.5: a refusal ends the upload. A success may be streaming its answer while it reads.
            upload?.let { if (response.status >= 300 || !it.hasBegun) endUpload(it, waitForIt = false) }
            if (switchesProtocols(request.method, response.status)) handOver(response)
            if (call.style != CallStyle.BUFFERED && !stream.isBodyComplete) stream.shrink()
            observer.enter(Phase.BODY)
            response
        }
        if (stream.isBodyComplete) complete()
        return response
    }

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        val count = readQuietly(into, offset, length)
        if (count > 0) {
            bodyBytesRead += count
            request.options.onDownloadProgress?.tell(bodyBytesRead, this.length)
        }
        return count
    }

    private suspend inline fun readQuietly(into: ByteArray, offset: Int, length: Int): Int {
        if (isComplete) return -1
        val count = step {
            yielding.step()
            reading { stream.readBody(into, offset, length) }
        }
        if (stream.isBodyComplete) complete()
        return count
    }

    override suspend fun discard() {
        if (!isComplete && (length ?: 0) <= MAX_DISCARDED_BYTES) {
            withTimeoutOrNull(DISCARD_PATIENCE) { runCatching { skipShortRest() } }
        }
        close()
        currentCoroutineContext().ensureActive()
    }

    override fun close() {
        if (isComplete) return
        end(gentle = true)
        timeouts.interrupt(closedFault())
        admission?.end(null, null)
    }

    fun failureOf(fault: Fault): HttpException {
        if (observer.isCommitted && fault.resend != Resend.UNPROCESSED) call.serverMayHaveActed = true
        if (fault.needsHttp1) call.client.engine.requiredVersions[route.origin] = HttpVersion.HTTP_1_1
        return HttpException(fault, request.url, transfer.phase, head, call.serverMayHaveActed).apply {
            explanation = fault.details.refusal?.let { Response(ResponseHead(request, it.first, transfer), it.second) }
        }
    }

    /** Lets another call have the slot, while this one keeps its connection. False if it holds none. */
    fun releaseSlot(): Boolean = lease.releaseSlot()

    private suspend fun passGates(admission: Admission) {
        timeouts.interruptibly { admission.admit(request.options, { takeSlot() }, { lease.releaseSlot() }) }
        path = admission.instance?.let(route::via) ?: route
    }

    private suspend inline fun takeSlot() {
        val free = pool.slots.tryTake(route.origin)
        if (free != null) lease.hold(free) else awaitSlot()
    }

    private suspend fun awaitSlot() {
        timeouts.beginHeadWait(pool.slots.lineOf(route.origin))
        timeouts.interruptibly { lease.hold(pool.slots.take(route.origin)) }
        timeouts.endHeadWait()
    }

    private fun useConnection(found: PooledConnection) {
        lease.hold(found)
        pooled = found
        if (found.connection.isMultiplexed) lease.multiplex(found.connection.streamLimit)
        observer.connected(found)
    }

    private suspend fun send() {
        observer.enter(Phase.SEND)
        val content = openBody()
        val version = minOf(route.maxVersion, pooled.connection.version)
        val head = outgoingHead(request, path, content.length, version, call.client.engine.network.proxyLogins)
        val patience = request.options.continueTimeout.takeIf { head.expectsContinue }
        val small = request.body.let { if (it == null) NO_BODY else it.bytes }
            ?.takeIf { it.size <= MAX_BODY_WITH_HEAD && head.bodyLength != null && patience == null }
        val writer = if (small == null && head.bodyLength == 0L) bodyCode(content.writer::runEmpty) else content.writer
        // What cannot be resent is worth a system call to check that the idle connection is still there.
        val verify = mayBeStale && !(request.isSafeToRepeat && request.isReplayable)
        stream = lease.openStream { pooled.connection.openStream(head, request.options, observer, verify) }
        transfer.sentHead = head
        timeouts.isWriting = true
        stream.writeHead(small)
        timeouts.isWriting = false
        reporter.report(CallEvent.Type.REQUEST_HEAD_SENT) { request.toString() }
        if (small != null && !stream.owesBody) {
            if (request.body != null) request.options.onUploadProgress?.tell(small.size.toLong(), head.bodyLength)
            return observer.enter(Phase.HEADERS)
        }
        upload = Upload(stream, head.bodyLength, timeouts, call.threads)
        upload?.start(currentCoroutineContext(), writer, patience) { observer.enter(Phase.HEADERS) }
    }

    private suspend fun openBody(): Content {
        val body = request.body ?: return NO_CONTENT
        return if (body.bytes != null) body.open() else bodyCode(body::open)
    }

    private suspend fun <T> bodyCode(code: suspend () -> T): T =
        timeouts.interruptibly { runCatching { code() }.getOrElse { throw bodyFault(it) } }

    private suspend inline fun awaitFinalHead(): ReceivedHead = reading {
        var interim = 0
        var head = stream.readHead()
        while (head.status < 200) {
            if (head.status == 101 && "Upgrade" in request.headers) break
            if (head.status == 101) throw protocolFault("The server switched protocols unasked")
            if (interim++ == request.options.maxInterimResponses) throw request.options.tooManyInterimResponses()
            if (head.status == 100) upload?.permit()
            reporter.report(CallEvent.Type.INTERIM_RESPONSE, ResponseHead(request, head, transfer)) { "${head.status}" }
            head = stream.readHead()
        }
        head
    }

    /** RFC 9110 §7.8: the new protocol begins where the request ends. */
    private suspend fun handOver(response: ResponseHead) {
        upload?.let { endUpload(it, waitForIt = true) }
        val (transport, incoming) = stream.detach()
        transfer.upgraded = UpgradedStream(call, response, transport, incoming).apply { start() }.also(call::own)
    }

    private suspend fun endUpload(upload: Upload, waitForIt: Boolean) {
        if (waitForIt) timeouts.interruptibly(upload::finish) else upload.stop()
        this.upload = null
        transfer.isUploadCutShort = !upload.isComplete
        if (!upload.isComplete) {
            reporter.report(CallEvent.Type.UPLOAD_CUT_SHORT, head) {
                "${transfer.bytesSent} bytes sent"
            }
        }
    }

    /** A gRPC status ends the call both ways, and its caller may keep the request open until it has read that. */
    private val endsRpc: Boolean get() = (stream.trailers["grpc-status"] ?: head?.headers?.get("grpc-status")) != null

    private suspend fun complete() {
        upload?.let { step { endUpload(it, waitForIt = stream.isPersistent && !endsRpc) } }
        isComplete = true
        reporter.report(CallEvent.Type.RESPONSE_BODY_RECEIVED, head) { "${transfer.bytesReceived} bytes" }
        end(gentle = true)
    }

    private suspend fun skipShortRest() {
        val scrap = ByteArray(MAX_DISCARDED_BYTES / 16)
        val limit = transfer.bytesReceived + MAX_DISCARDED_BYTES
        while (!isComplete && transfer.bytesReceived <= limit) readQuietly(scrap, 0, scrap.size)
    }

    private fun end(gentle: Boolean) {
        timeouts.stop()
        upload?.let { unfinished ->
            unfinished.cancel()
            transfer.isUploadCutShort = !unfinished.isComplete
        }
        observer.ended()
        lease.end(gentle, head, timedOut = timeouts.fault?.kind == HttpException.Kind.TIMEOUT)
    }

    private val mayBeStale: Boolean get() = transfer.isConnectionReused || call.style == CallStyle.STEPWISE

    private inline fun <T> reading(read: () -> T): T {
        timeouts.isReading = true
        return read().also { timeouts.isReading = false }
    }

    /** Any failure in a step ends the attempt and comes out as the caller's cancellation or an [HttpException]. */
    private suspend inline fun <T> step(work: () -> T): T {
        try {
            lease.enterStep()
            return work().also { lease.leaveStep() }
        } catch (cause: Throwable) {
            end(gentle = false)
            if (observer.isCommitted && !currentCoroutineContext().isActive) call.serverMayHaveActed = true
            if (!currentCoroutineContext().isActive) admission?.end(null, null)
            currentCoroutineContext().ensureActive()
            throw failure ?: failWith(timeouts.fault ?: diagnose(cause))
        }
    }

    private fun failWith(fault: Fault): HttpException {
        val judged = admission?.fail(fault, observer.isCommitted, isAnswered = transfer.bytesReceived > 0) ?: fault
        return failureOf(judged).also { failure = it }
    }

    private fun diagnose(cause: Throwable): Fault {
        val isUnanswered = transfer.bytesReceived == 0L
        val fault = faultOf(cause, transfer.phase, isStaleConnection = mayBeStale && isUnanswered)
        val mayBeRejection = isUnanswered && !transfer.isConnectionReused
        return route.tls?.takeIf { mayBeRejection }?.explain(fault, route.origin) ?: fault
    }

    private companion object {
        /** Small enough for any socket buffer, so that sending it cannot hide an early answer. */
        const val MAX_BODY_WITH_HEAD = 16 shl 10
        const val MAX_DISCARDED_BYTES = 64 shl 10
        val DISCARD_PATIENCE = 250.milliseconds
        val NO_BODY = ByteArray(0)
        val NO_CONTENT = Content(0) { }
    }
}
