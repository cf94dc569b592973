package dev.berth.internal.engine

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.http.Fault
import dev.berth.internal.threads.PeriodicYield
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onEngine
import dev.berth.message.BodyWriter
import dev.berth.message.ByteSink
import dev.berth.message.HttpException
import dev.berth.message.requireRange
import dev.berth.message.tell
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.io.IOException
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/**
 * Sends a request body beside the reading of the response, so that an early answer is seen. The last byte is held
 * back until the writer has returned: a server never gets a whole request from a writer that failed.
 */
internal class Upload(
    private val stream: HttpStream,
    private val length: Long?,
    private val timeouts: AttemptTimeouts,
    private val threads: Threads,
) : ByteSink {
    private val job = Job()
    private val permission = CompletableDeferred<Unit>()
    private val yielding = PeriodicYield()
    private var heldBack = ByteArray(0)
    private var written = 0L
    private var caller: Job? = null

    @Volatile
    private var sent = 0L

    @Volatile
    private var state = State.WAITING

    /** True a moment before the writer's own coroutine is cancelled, so `isActive` cannot stand in for it. */
    private val isStopped: Boolean get() = job.isCancelled

    val isComplete: Boolean get() = state == State.COMPLETE
    val hasBegun: Boolean get() = state != State.WAITING || permission.isCompleted

    /** Starts [writer] in [context], after [permit] or after [patience] (RFC 9110 §10.1.1). */
    fun start(context: CoroutineContext, writer: BodyWriter, patience: Duration?, onSent: () -> Unit) {
        if (patience == null) state = State.WRITING
        caller = context[Job]
        timeouts.isUploading = true
        CoroutineScope(context + job).launch {
            try {
                if (patience != null) withTimeoutOrNull(patience) { permission.await() }
                state = State.WRITING
                writer.writeTo(this@Upload)
                end()
                if (isComplete) onSent()
            } catch (failure: Throwable) {
                // A broken connection is the reader's to report, since the server may have answered first.
                if (!isStopped && state != State.BROKEN) timeouts.interrupt(bodyFault(failure))
            } finally {
                timeouts.isUploading = false
                caller = null
            }
        }
        job.complete()
    }

    fun permit() {
        permission.complete(Unit)
    }

    fun cancel() = job.cancel()

    /** Stops sending. If only the last write is left, this waits to learn whether it went out. */
    suspend fun stop() {
        job.cancel()
        if (state == State.ENDING) job.join()
        // A writer that is blocked, or has not started, cannot say so itself.
        timeouts.isUploading = false
    }

    /** Lets the upload go on after the answer is in, for as long as the server keeps taking it. */
    suspend fun finish() {
        timeouts.isAnswerWhole = true
        val patience = minOf(STALL, timeouts.options.writeTimeout / 2)
        do {
            val before = sent
            withTimeoutOrNull(patience) { job.join() }
        } while (!job.isCompleted && (sent > before || !timeouts.isWriting))
        stop()
    }

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        requireRange(bytes, offset, length)
        if (state != State.WRITING || isStopped) throw IOException("The request takes no more of its body")
        try {
            threads.onEngine { take(bytes, offset, length) }
        } catch (failure: Throwable) {
            // The writer may catch this, as it does its own timeout, and go on with part of the bytes missing.
            if (state == State.WRITING) state = State.SPOILED
            throw failure
        }
    }

    private suspend fun take(bytes: ByteArray, offset: Int, count: Int) {
        written += count
        if (length != null && written > length) throw tooLong(length)
        var end = offset + count
        if (written == length && count > 0) heldBack = byteArrayOf(bytes[--end])
        for (at in offset until end step BLOCK_SIZE) {
            send(bytes, at, minOf(BLOCK_SIZE, end - at), isLast = false)
            yielding.step()
        }
    }

    private suspend fun end() {
        if (state == State.BROKEN || isStopped) return
        objectionToEnding()?.let { throw IOException(it) }
        state = State.ENDING
        send(heldBack, 0, heldBack.size, isLast = true)
        state = State.COMPLETE
    }

    private fun objectionToEnding(): String? = when {
        state == State.SPOILED -> "one of its writes failed or was cancelled"

        // That may have closed the writer's source, before it could reach this upload.
        caller?.isCancelled == true -> "its caller was cancelled"

        length != null && written != length -> "it ended after $written of its $length bytes"

        else -> null
    }

    private suspend fun send(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
        timeouts.isWriting = true
        try {
            stream.writeBody(bytes, offset, length, isLast)
            sent += length
            timeouts.options.onUploadProgress?.tell(sent, this.length)
        } catch (failure: IOException) {
            state = State.BROKEN
            throw failure
        } finally {
            timeouts.isWriting = false
        }
    }

    private enum class State { WAITING, WRITING, ENDING, COMPLETE, BROKEN, SPOILED }

    private companion object {
        val STALL = 2.seconds
    }
}

/** An empty body has no last byte to hold back, so its writer runs ahead of the head. Gives what is left to do. */
internal suspend fun BodyWriter.runEmpty(): BodyWriter {
    // Detached as an upload is, so that a writer that blocks cannot keep its call from ending.
    val running = CoroutineScope(currentCoroutineContext() + Job()).async {
        var refusal: IOException? = null
        writeTo { _, _, count -> if (count > 0) throw tooLong(0).also { refusal = it } }
        refusal?.let { throw it }
    }
    try {
        running.await()
    } finally {
        running.cancel()
    }
    return BodyWriter { }
}

private fun tooLong(length: Long) = IOException("it is longer than its $length bytes")

internal fun bodyFault(cause: Throwable): Fault {
    val reason = if (cause.javaClass == IOException::class.java) cause.message else cause.toString()
    return Fault(HttpException.Kind.LOCAL_IO, "The request body failed: $reason", cause)
}
