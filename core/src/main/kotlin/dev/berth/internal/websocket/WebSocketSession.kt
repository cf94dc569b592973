package dev.berth.internal.websocket

import dev.berth.internal.http.Fault
import dev.berth.internal.http.timeoutFault
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onCancellation
import dev.berth.internal.threads.onEngine
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.ResponseHead
import dev.berth.websocket.CloseStatus
import dev.berth.websocket.WebSocketMessage
import dev.berth.websocket.WebSocketSettings
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.coroutines.cancellation.CancellationException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

/** How long a connection that has failed, or whose caller has left, waits to get its close frame out. */
private val PARTING_WAIT = 250.milliseconds

/** The life of one WebSocket: its background work, and the one way in which it ends. */
internal class WebSocketSession(
    private val head: ResponseHead,
    private val agreement: HandshakeResult,
    private val settings: WebSocketSettings,
    writeTimeout: Duration,
) {
    private val job = SupervisorJob()
    private val clock = head.transfer.threads.clock
    private val liveness = Liveness()
    private val queue = MessageQueue()
    private val inflater = agreement.deflater?.let { MessageInflater() }
    private val decoder = FrameDecoder(MessageAssembler(settings.maxMessageBytes, settings.maxFragments, inflater))
    private val receiver = WebSocketReader(agreement.stream, decoder, queue, liveness, settings, clock)
    private val writer = WebSocketWriter(agreement.stream, writeTimeout, liveness, clock) { fail(it) }
    private val outcome = MutableStateFlow<Result<CloseStatus>?>(null)
    private val disconnected = CompletableDeferred<Unit>()

    val threads: Threads = head.transfer.threads

    /** Not the caller's dispatcher, so that a caller who blocks its thread does not stop the pongs. */
    val scope: CoroutineScope = CoroutineScope(
        job + threads.engine + CoroutineExceptionHandler { _, cause ->
            fail(Fault(Kind.CLOSED, "The WebSocket was closed after $cause", cause), CloseCode.INTERNAL_ERROR)
        },
    )
    val sender: MessageSender = MessageSender(this, writer, agreement.deflater)
    val hasEnded: Boolean get() = outcome.value != null
    val closeStatus: CloseStatus? get() = outcome.value?.getOrNull()

    /** Begins the background work. [onEnd] runs when the connection has ended and all of that has stopped. */
    fun start(onEnd: () -> Unit = {}) {
        job.invokeOnCompletion {
            inflater?.close()
            agreement.deflater?.close()
            onEnd()
        }
        scope.launch { read() }
        scope.launch { for (ping in receiver.pings) writer.writeControl(Opcode.PONG, ping) }
        scope.launch { keepAlive() }
    }

    /** Runs [block], and leaves nothing running after it. */
    suspend fun <T> serve(block: suspend (WebSocketSession) -> T): T {
        start()
        val ended = Fault(Kind.CLOSED, "The WebSocket was closed when its block ended")
        val cancelling = threads.onCancellation(currentCoroutineContext()[Job]) { fail(ended, CloseCode.GOING_AWAY) }
        var code = CloseCode.INTERNAL_ERROR
        try {
            return block(this).also { shakeHands(closePayload(CloseCode.NORMAL)) }
        } catch (cancellation: CancellationException) {
            code = CloseCode.GOING_AWAY
            throw cancellation
        } finally {
            cancelling.close()
            fail(ended, code)
            withContext(NonCancellable) { threads.onEngine { release() } }
        }
    }

    suspend fun receive(): WebSocketMessage? {
        val message = queue.take()
        if (message == null) {
            // The caller's own cancellation may be what has ended it.
            currentCoroutineContext().ensureActive()
            outcome.value?.getOrThrow()
        }
        return message
    }

    suspend fun ping(payload: ByteArray) {
        val answer = receiver.awaitedPongs.expect(payload)
        try {
            receiver.expectPong()
            sendControl(Opcode.PING, payload)
            runCatching { whileOpen(answer::join) }.onFailure { if (!answer.isCompleted) throw it }
        } finally {
            answer.cancel()
        }
    }

    /** In the background, so that a cancelled caller leaves no frame cut short. */
    suspend fun sendControl(opcode: Opcode, payload: ByteArray) {
        require(payload.size <= MAX_CONTROL_BYTES) { "A ping or pong may have $MAX_CONTROL_BYTES bytes" }
        var isSent = false
        if (!hasEnded) scope.launch { isSent = writer.writeControl(opcode, payload) }.join()
        if (!isSent) throw refusal()
    }

    suspend fun close(payload: ByteArray): CloseStatus {
        shakeHands(payload)
        return checkNotNull(outcome.value).getOrThrow()
    }

    fun abort() = fail(Fault(Kind.CLOSED, "The WebSocket was aborted"), CloseCode.GOING_AWAY)

    /** Ends the connection, unless that has happened, and tells the server [code] (RFC 6455 §7.1.7). */
    fun fail(fault: Fault, code: Int? = null) =
        end(Result.failure(head.failure(fault)), code?.let(::closePayload), PARTING_WAIT)

    /** Why nothing more can be sent. */
    fun refusal(): Throwable = outcome.value?.exceptionOrNull()
        ?: head.failure(Fault(Kind.CLOSED, "The WebSocket is closed" + closeStatus?.let { " with $it" }.orEmpty()))

    /** Runs a wait for user code, which the connection's end cuts short with the [refusal]. */
    suspend fun whileOpen(wait: suspend () -> Unit): Unit = coroutineScope {
        val watcher = launch {
            outcome.first { it != null }
            throw refusal()
        }
        wait()
        watcher.cancel()
    }

    private suspend fun shakeHands(payload: ByteArray) {
        queue.beginClosing()
        val message = "The WebSocket did not close within closeTimeout, ${settings.closeTimeout}"
        val overdue = timeoutFault(HttpException.Timeout.CLOSE, message)
        scope.launch {
            sender.sendClose(payload)
            delay(settings.closeTimeout)
            fail(overdue)
        }
        // The close frame waits its turn, but not behind a message that has come to a halt.
        scope.launch { sender.awaitSilence(settings.closeTimeout).also { fail(overdue) } }
        disconnected.await()
    }

    private suspend fun read() = try {
        when (val status = receiver.readUntilClose()) {
            null -> fail(Fault(Kind.CONNECTION_LOST, "The connection ended without a WebSocket close frame"))

            else -> {
                val echo = if (status.code == CloseCode.ABSENT) ByteArray(0) else closePayload(status.code)
                end(Result.success(status), echo, settings.closeTimeout)
            }
        }
    } catch (violation: Violation) {
        fail(violation.fault, violation.code)
    } catch (failure: HttpException) {
        end(Result.failure(failure), null, Duration.ZERO)
    }

    private suspend fun keepAlive() {
        while (true) {
            delay(settings.pingInterval)
            val beats = liveness.beats
            receiver.expectPong()
            if (!writer.writeControl(Opcode.PING, ByteArray(0))) return
            if (settings.pongTimeout.isFinite()) scope.launch { awaitPong(beats) }
        }
    }

    private suspend fun awaitPong(beats: Long) {
        delay(settings.pongTimeout)
        if (!liveness.hasStoppedAt(beats)) return
        val message = "The server answered no ping within pongTimeout, ${settings.pongTimeout}"
        fail(timeoutFault(HttpException.Timeout.PONG, message), CloseCode.INTERNAL_ERROR)
    }

    private fun end(result: Result<CloseStatus>, farewell: ByteArray?, patience: Duration) {
        if (!outcome.compareAndSet(null, result)) return
        queue.end()
        writer.owesPongs = false
        scope.launch {
            if (farewell != null) withTimeoutOrNull(patience) { writer.writeControl(Opcode.CLOSE, farewell) }
        }.invokeOnCompletion {
            agreement.stream.close()
            job.cancel()
            disconnected.complete(Unit)
        }
    }

    private suspend fun release() {
        withTimeoutOrNull(PARTING_WAIT) { disconnected.await() }
        job.cancelAndJoin()
    }
}
