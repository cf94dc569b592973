package dev.berth.internal.engine

import dev.berth.internal.body.BodySource
import dev.berth.internal.http.Fault
import dev.berth.internal.threads.ExpiryTimer
import dev.berth.internal.threads.NEVER
import dev.berth.internal.threads.SystemClock
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.after
import dev.berth.message.HttpException
import dev.berth.message.StreamedResponse
import java.lang.ref.ReferenceQueue
import java.lang.ref.WeakReference
import java.util.concurrent.ConcurrentHashMap
import kotlin.time.Duration.Companion.seconds

/** The bodies that `openStream` gave out. One that is dropped unclosed ends its call once it has been collected. */
internal class OpenResponses(threads: Threads) {
    private val collected = ReferenceQueue<BodySource>()
    private val open = ConcurrentHashMap.newKeySet<Held>()
    private val timer = ExpiryTimer(threads.engineScope, SystemClock, ::endCollected)

    /** [response] with a body whose end, failure or closing ends [call]. */
    fun handOut(call: Call, response: StreamedResponse): StreamedResponse {
        // An upgraded connection is in use when its body has ended, and perhaps when nothing refers to its response.
        val isUpgraded = response.upgraded != null
        val source = CallEndingSource(call, response.body.source, endsWithBody = !isUpgraded)
        if (!isUpgraded) {
            val held = Held(source, call).also(open::add)
            call.own { open.remove(held) }
            timer.runBy(SystemClock.now().after(CHECK_INTERVAL))
        }
        return StreamedResponse(response, source)
    }

    private fun endCollected(now: Long): Long {
        for (held in generateSequence { collected.poll() as Held? }) {
            held.call.end(held.call.failure(Fault(HttpException.Kind.CLOSED, "The response was dropped unclosed")))
        }
        return if (open.isEmpty()) NEVER else now.after(CHECK_INTERVAL)
    }

    private inner class Held(source: BodySource, val call: Call) : WeakReference<BodySource>(source, collected)

    private companion object {
        val CHECK_INTERVAL = 1.seconds
    }
}

private class CallEndingSource(
    private val call: Call,
    private val source: BodySource,
    private val endsWithBody: Boolean,
) : BodySource {
    private var isAtEnd = false

    override val length: Long? = source.length
    override val isHeldOpen: Boolean get() = true

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int = try {
        val count = if (isAtEnd) -1 else source.read(into, offset, length)
        isAtEnd = count < 0
        if (isAtEnd && endsWithBody) close()
        count
    } catch (failure: Throwable) {
        call.end(failure)
        throw failure
    }

    override fun close() = call.end(null)
}
