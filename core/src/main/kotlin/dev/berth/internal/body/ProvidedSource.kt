package dev.berth.internal.body

import dev.berth.internal.http.Fault
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.inCallersContext
import dev.berth.internal.threads.onWorker
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.buffer
import kotlinx.coroutines.flow.channelFlow
import kotlinx.coroutines.launch
import java.io.IOException
import java.io.InputStream
import java.nio.ByteBuffer

/**
 * A response body that user code produces. It runs in a coroutine of its own from the first read, one chunk ahead,
 * so that code which blocks cannot keep its call from ending.
 */
internal class ProvidedSource(
    private val head: ResponseHead,
    private val chunks: Flow<ByteArray>,
    override val length: Long?,
    onClose: () -> Unit = { },
) : BodySource {
    private val produced = Channel<Result<ByteArray?>>()
    private val producer = Job()
    private var isStarted = false
    private var outcome: Result<ByteArray?>? = null
    private var chunk = ByteBuffer.allocate(0)

    init {
        length?.requireAtLeast(0, "length")
        produced.invokeOnClose { onClose() }
    }

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        if (!isStarted) start()
        while (!chunk.hasRemaining()) chunk = ByteBuffer.wrap(nextChunk() ?: return -1)
        return minOf(length, chunk.remaining()).also { chunk.get(into, offset, it) }
    }

    override fun close() {
        produced.close()
        producer.cancel()
    }

    private suspend fun start() {
        isStarted = true
        CoroutineScope(currentCoroutineContext() + producer).launch {
            val end = runCatching { inCallersContext { produce() } }
            runCatching { produced.send(end) }
        }
    }

    /** The last chunk of a known length waits for the flow's end, since the reader will not ask for that. */
    private suspend fun produce(): ByteArray? {
        var total = 0L
        var last = ByteArray(0)
        chunks.collect { next ->
            total += next.size
            if (length != null && total > length) throw IOException("it is longer than its $length bytes")
            if (total != length) produced.send(Result.success(next.copyOf())) else last += next
        }
        if (length != null && total < length) throw IOException("it ended after $total of its $length bytes")
        produced.send(Result.success(last))
        return null
    }

    private suspend fun nextChunk(): ByteArray? {
        val next = outcome ?: produced.receiveCatching().getOrNull() ?: Result.failure(closed())
        if (next.getOrNull() == null) {
            outcome = next
            close()
        }
        return next.getOrElse { cause ->
            throw cause as? HttpException
                ?: head.failure(Fault(HttpException.Kind.LOCAL_IO, "The provided body failed: $cause", cause))
        }
    }

    private fun closed() = head.failure(Fault(HttpException.Kind.CLOSED, "The response was closed"))

    companion object {
        fun of(head: ResponseHead, stream: InputStream, length: Long?): ProvidedSource {
            val chunks = channelFlow {
                onWorker { copyBlocks(stream, null, { bytes, _, count -> send(bytes.copyOf(count)) }, "") }
            }
            return runCatching { ProvidedSource(head, chunks.buffer(0), length, stream::closeInBackground) }
                .onFailure { stream.closeInBackground() }
                .getOrThrow()
        }
    }
}
