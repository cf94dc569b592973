package dev.berth.internal.engine

import dev.berth.event.CallEvent
import dev.berth.internal.body.BodySource
import dev.berth.internal.http.Fault
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.message.HttpException
import dev.berth.message.StreamedResponse
import java.lang.ref.WeakReference
import java.util.concurrent.ConcurrentHashMap
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/**
 * The bodies that `openStream` gave out. One that nobody reads gives up its slot after `unreadSlotTime`, and one that
 * is dropped unclosed ends its call once it has been collected.
 */
internal class OpenResponses(private val threads: Threads) {
    private val open = ConcurrentHashMap.newKeySet<Held>()
    private val timer = ExpiryTimer(threads.engineScope, threads.clock, ::check)

    /** [response] with a body whose end, failure or closing ends [call]. */
    fun handOut(call: Call, response: StreamedResponse): StreamedResponse {
        val source = CallEndingSource(call, response.body.source)
        // An upgraded connection is in use when its body has ended, and perhaps when nothing refers to its response.
        if (response.upgraded == null) {
            val held = Held(source, call, response.request.options.unreadSlotTime).also(open::add)
            call.own { open.remove(held) }
            source.held = held
            held.awaitReader()
        }
        return StreamedResponse(response, source)
    }

    private fun check(now: Long): Long = open.minOfOrNull { it.check(now) } ?: NEVER

    private inner class Held(source: BodySource, private val call: Call, private val unreadSlotTime: Duration) :
        WeakReference<BodySource>(source) {
        @Volatile
        private var slotDue = NEVER

        fun onRead() {
            slotDue = NEVER
        }

        fun awaitReader() {
            val now = threads.clock.now()
            slotDue = now.after(unreadSlotTime)
            timer.runBy(minOf(slotDue, now.after(CHECK_INTERVAL)))
        }

        /** Returns when to look again. What reaches a listener is a task of its own, since that may block. */
        fun check(now: Long): Long {
            if (get() == null) {
                val dropped = Fault(HttpException.Kind.CLOSED, "The response was dropped unclosed")
                threads.runOnEngine { call.end(call.failure(dropped)) }
            } else if (slotDue <= now) {
                slotDue = NEVER
                threads.runOnEngine(::releaseSlot)
            }
            return minOf(slotDue, now.after(CHECK_INTERVAL))
        }

        private fun releaseSlot() {
            val attempt = call.latest?.takeIf { it.releaseSlot() } ?: return
            attempt.reporter.report(CallEvent.Type.RESPONSE_LEFT_UNREAD, attempt.head) { "for $unreadSlotTime" }
        }
    }

    private class CallEndingSource(private val call: Call, private val source: BodySource) : BodySource {
        private var isAtEnd = false

        /** Null for an upgraded connection, whose call goes on after its body. */
        var held: Held? = null

        override val length: Long? = source.length
        override val isHeldOpen: Boolean get() = true

        override suspend fun read(into: ByteArray, offset: Int, length: Int): Int = try {
            held?.onRead()
            val count = if (isAtEnd) -1 else source.read(into, offset, length)
            isAtEnd = count < 0
            if (isAtEnd && held != null) close() else held?.awaitReader()
            count
        } catch (failure: Throwable) {
            call.end(failure)
            throw failure
        }

        override fun close() = call.end(null)
    }

    private companion object {
        val CHECK_INTERVAL = 1.seconds
    }
}
