package dev.berth.internal.wire

import dev.berth.internal.http.summary
import dev.berth.transport.WireEvent
import java.io.IOException
import java.util.concurrent.LinkedBlockingQueue
import java.util.concurrent.Semaphore
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.concurrent.thread

/** Where a [BackgroundWriter] writes events. Only its thread calls this. */
internal interface EventOutput {
    fun write(event: WireEvent)

    /** No further event is waiting. */
    fun flush()

    /** Called last, after a failure too. */
    fun finish()
}

/** Takes events off the engine's threads. If it falls [MAX_BACKLOG] bytes behind, they wait rather than lose one. */
internal class BackgroundWriter(private val subject: String, private val output: EventOutput) {
    private class Entry(val event: WireEvent?) {
        private val size = event?.bytes?.size ?: 0
        val weight = if (size == 0) 0 else minOf(size + ENTRY_OVERHEAD, MAX_BACKLOG)
    }

    private val backlog = LinkedBlockingQueue<Entry>()
    private val room = Semaphore(MAX_BACKLOG, true)
    private val isClosed = AtomicBoolean()

    @Volatile
    private var failure: Throwable? = null
    private val writer = thread(isDaemon = true, name = "berth-tap") { writeUntilClosed() }

    fun add(event: WireEvent) {
        if (isClosed.get()) return
        val entry = Entry(event)
        // Closing a connection must never wait: the thread that keeps all timeouts does it.
        if (entry.weight > 0) room.acquireUninterruptibly(entry.weight)
        backlog.add(entry)
    }

    /** Waits for the backlog, even if interrupted. The first call throws the first failure to write. */
    fun close() {
        val isFirst = isClosed.compareAndSet(false, true)
        if (isFirst) backlog.add(Entry(null))
        var wasInterrupted = false
        while (writer.isAlive) runCatching { writer.join() }.onFailure { wasInterrupted = true }
        if (wasInterrupted) Thread.currentThread().interrupt()
        failure?.takeIf { isFirst }?.let { throw IOException("$subject is incomplete: ${it.summary}", it) }
    }

    private fun writeUntilClosed() {
        while (true) {
            val entry = backlog.take()
            val event = entry.event ?: break
            if (failure == null) attempt { output.write(event) }
            if (failure == null && backlog.isEmpty()) attempt(output::flush)
            room.release(entry.weight)
        }
        // Events that raced with closing must not wait for a writer that has gone.
        room.release(Int.MAX_VALUE - MAX_BACKLOG)
        attempt(output::finish)
    }

    private fun attempt(work: () -> Unit) {
        runCatching(work).onFailure { failure = failure ?: it }
    }

    private companion object {
        const val MAX_BACKLOG = 16 shl 20
        const val ENTRY_OVERHEAD = 128
    }
}
