package dev.berth.internal.websocket

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.http.Fault
import dev.berth.internal.threads.onEngine
import dev.berth.message.HttpException
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.coroutines.cancellation.CancellationException
import kotlin.time.Duration

/** Smaller messages gain too little from deflating. */
private const val MIN_DEFLATED_BYTES = 128

/** Sends one message at a time. The writing belongs to the session, so that cancelling a caller cuts no frame. */
internal class MessageSender(
    private val session: WebSocketSession,
    private val writer: WebSocketWriter,
    private val deflater: MessageDeflater?,
) {
    private val sending = Mutex()

    /** Counts each start and each end of writing, so it is odd while that goes on. */
    private val activity = MutableStateFlow(0L)

    suspend fun send(opcode: Opcode, bytes: ByteArray): Unit = session.threads.onEngine {
        currentCoroutineContext().ensureActive()
        val message = Outgoing(opcode, deflater.takeIf { bytes.size >= MIN_DEFLATED_BYTES })
        sending.lock()
        await(start { message.write(bytes, isLast = true) }.apply { invokeOnCompletion { sending.unlock() } })
    }

    suspend fun send(opcode: Opcode, fragments: Flow<ByteArray>): Unit = sending.withLock {
        val message = Outgoing(opcode, deflater)
        var isUnfinished = false
        suspend fun write(bytes: ByteArray, isLast: Boolean) {
            currentCoroutineContext().ensureActive()
            isUnfinished = true
            try {
                session.threads.onEngine { await(start { message.write(bytes, isLast) }) }
            } catch (refusal: HttpException) {
                // No frame can follow now, and the reader has yet to learn how the server ends.
                isUnfinished = false
                throw refusal
            }
            isUnfinished = !isLast
        }
        try {
            session.whileOpen { fragments.collect { if (it.isNotEmpty()) write(it, isLast = false) } }
            write(ByteArray(0), isLast = true)
        } finally {
            if (isUnfinished) {
                val fault =
                    Fault(HttpException.Kind.CLOSED, "The WebSocket was closed, as a message was left unfinished")
                session.fail(fault, CloseCode.INTERNAL_ERROR)
            }
        }
    }

    suspend fun sendClose(payload: ByteArray): Boolean = sending.withLock { writer.writeControl(Opcode.CLOSE, payload) }

    /** Returns once no part of a message has been written for [length]. `writeTimeout` bounds the writing itself. */
    suspend fun awaitSilence(length: Duration) {
        do {
            val idle = activity.first { it % 2 == 0L }
        } while (withTimeoutOrNull(length) { activity.first { it != idle } } != null)
    }

    /** It begins in this thread, and mostly ends there too. */
    private fun start(work: suspend () -> Unit): Deferred<Unit> =
        session.scope.async(start = CoroutineStart.UNDISPATCHED) {
            activity.update(Long::inc)
            try {
                work()
            } finally {
                activity.update(Long::inc)
            }
        }

    private suspend fun await(writing: Deferred<Unit>) = try {
        writing.await()
    } catch (_: CancellationException) {
        currentCoroutineContext().ensureActive()
        throw session.refusal()
    } catch (failure: HttpException) {
        throw if (session.hasEnded) session.refusal() else failure
    }

    private inner class Outgoing(opcode: Opcode, private val deflater: MessageDeflater?) {
        private var start = opcode.code or if (deflater == null) 0 else COMPRESSED

        /** Frames are kept short, so that a pong or a close never waits long for its turn. */
        suspend fun write(bytes: ByteArray, isLast: Boolean) {
            var at = 0
            do {
                if (session.hasEnded) throw session.refusal()
                val size = minOf(BLOCK_SIZE, bytes.size - at)
                val piece = if (size == bytes.size) bytes else bytes.copyOfRange(at, at + size)
                at += size
                val isFinal = isLast && at == bytes.size
                val payload = deflater?.deflate(piece, isFinal) ?: piece
                if (!writer.write(if (isFinal) start or FIN else start, payload)) throw session.refusal()
                start = Opcode.CONTINUATION.code
            } while (at < bytes.size)
        }
    }
}
