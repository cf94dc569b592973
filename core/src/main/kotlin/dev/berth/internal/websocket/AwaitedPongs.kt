package dev.berth.internal.websocket

import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.Job

/** The user's pings that the server has yet to answer, oldest first. */
internal class AwaitedPongs {
    private val waiting = LinkedHashMap<CompletableJob, ByteArray>()

    /** A job that completes when a ping with [payload] is answered. Cancel it to stop waiting. */
    @Synchronized
    fun expect(payload: ByteArray): Job = Job().also { answer ->
        waiting[answer] = payload
        answer.invokeOnCompletion { synchronized(this) { waiting.remove(answer) } }
    }

    /** RFC 6455 §5.5.3: a pong also stands for the pings before its own. Returns whether it answers any. */
    fun receive(payload: ByteArray): Boolean {
        val pings = synchronized(this) { waiting.toList() }
        val answered = pings.take(pings.indexOfFirst { it.second.contentEquals(payload) } + 1)
        answered.forEach { it.first.complete() }
        return answered.isNotEmpty()
    }
}
