package dev.berth.internal.socket

import dev.berth.internal.bytes.limit
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import dev.berth.internal.http.summary
import dev.berth.message.ByteStream
import dev.berth.transport.Connector
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.async
import kotlinx.coroutines.cancel
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import java.io.IOException
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicBoolean

/**
 * A [Connector]'s stream as a transport. Its reads and writes run in coroutines of their own, which closing cancels, so
 * timeouts hold however the stream behaves.
 */
internal class ConnectorTransport(private val stream: ByteStream, parent: CoroutineScope) : Transport {
    private val scope = CoroutineScope(parent.coroutineContext + SupervisorJob(parent.coroutineContext.job))
    private val block = ByteArray(READ_SIZE)
    private var unread = NO_BYTES
    private var ending: Result<Unit>? = null
    private var isReading = false
    private var listener: Runnable? = null
    private val isClosed = AtomicBoolean()

    @Synchronized
    override fun read(into: ByteBuffer): Int = when {
        unread.hasRemaining() -> unread.moveTo(into)
        ending?.getOrThrow() == null -> 0
        else -> -1
    }

    override fun whenReadable(listener: Runnable) {
        val hasNews = synchronized(this) {
            (unread.hasRemaining() || ending != null).also { if (!it) awaitNews(listener) }
        }
        if (hasNews) listener.run()
    }

    override suspend fun write(from: ByteBuffer) {
        val writing = scope.async { stream.write(from.array(), from.arrayOffset() + from.position, from.remaining()) }
        try {
            writing.await()
        } catch (failure: Throwable) {
            currentCoroutineContext().ensureActive()
            throw asIoException(failure)
        }
        from.position = from.limit
    }

    override fun close() {
        if (!isClosed.compareAndSet(false, true)) return
        scope.cancel()
        deliver(Result.failure(IOException("the connection is closed")))
        runCatching(stream::close)
    }

    private fun awaitNews(next: Runnable) {
        listener = next
        if (isReading) return
        isReading = true
        scope.launch { deliver(runCatching { stream.read(block, 0, block.size) }) }
    }

    private fun deliver(outcome: Result<Int>) = synchronized(this) {
        isReading = false
        val count = outcome.getOrDefault(-1)
        if (count >= 0) {
            unread = ByteBuffer.wrap(block, 0, count)
        } else if (ending == null) {
            ending = outcome.exceptionOrNull()?.let { Result.failure(asIoException(it)) } ?: Result.success(Unit)
        }
        listener.also { listener = null }
    }?.run()

    private fun asIoException(failure: Throwable) = failure as? IOException ?: IOException(failure.summary, failure)

    private companion object {
        const val READ_SIZE = 16 shl 10
    }
}
