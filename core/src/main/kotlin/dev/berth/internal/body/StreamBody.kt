package dev.berth.internal.body

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onWorker
import dev.berth.message.ByteSink
import dev.berth.message.RequestBody
import java.io.IOException
import java.io.InputStream
import java.util.concurrent.atomic.AtomicReference

/** A caller's blocking stream, read once on a worker and closed on every path. */
internal class StreamBody(private val stream: InputStream, contentType: String?, override val length: Long?) :
    RequestBody(contentType) {
    private val state = AtomicReference(State.UNREAD)

    override val isReplayable: Boolean get() = false

    override suspend fun open(): Content {
        if (state.get() != State.UNREAD) throw spent()
        return Content(length) { sink ->
            if (!state.compareAndSet(State.UNREAD, State.READING)) throw spent()
            onWorker { copyAndClose(sink) }
        }
    }

    /** Closing ends a read that is blocked, but may itself block. */
    override fun release() {
        if (claimClosing()) stream.closeInBackground()
    }

    private suspend fun copyAndClose(sink: ByteSink) {
        try {
            copyBlocks(stream, length, sink, "a stream is not $length bytes long")
            // Some streams answer a close with their usual end, which would pass for the whole body.
            if (state.get() == State.CLOSED) throw IOException("its stream was closed while it was being sent")
        } finally {
            if (claimClosing()) stream.closeQuietly()
        }
    }

    private fun claimClosing() = state.getAndSet(State.CLOSED) != State.CLOSED

    private fun spent() = IOException("its stream was used up by an earlier call")

    private enum class State { UNREAD, READING, CLOSED }
}

/** Copies [input] to [sink], and fails with [mismatch] if it does not have [size] bytes. It blocks. */
internal suspend fun copyBlocks(input: InputStream, size: Long?, sink: ByteSink, mismatch: String) {
    val block = ByteArray(BLOCK_SIZE)
    var total = 0L
    while (true) {
        val count = input.read(block)
        if (count < 0) break
        total += count
        if (size != null && total > size) break
        sink.write(block, 0, count)
    }
    if (size != null && total != size) throw IOException(mismatch)
}

/** Closes [stream] if the other arguments are refused, since it has been handed over by then. */
internal fun streamBody(stream: InputStream, contentType: String?, length: Long?): RequestBody =
    runCatching { StreamBody(stream, contentType, length?.requireAtLeast(0, "length")) }
        .onFailure { stream.closeInBackground() }
        .getOrThrow()

internal fun InputStream.closeInBackground() = Threads.TRANSIENT.runOnWorker(::closeQuietly)

/** Every byte is sent or unwanted by now, so a failure to close changes nothing for the call. */
private fun InputStream.closeQuietly() {
    runCatching(::close)
}
