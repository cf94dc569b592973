package dev.berth.internal.websocket

import dev.berth.websocket.WebSocketMessage
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import java.util.concurrent.ConcurrentLinkedQueue

private const val MAX_BYTES = 1 shl 20
private const val MAX_MESSAGES = 1024

/** Messages that wait to be received. Unlike a channel it is bounded in bytes, and a cancelled wait loses none. */
internal class MessageQueue {
    private data class State(
        val count: Int = 0,
        val bytes: Long = 0,
        val isClosing: Boolean = false,
        val hasEnded: Boolean = false,
    ) {
        val isFull: Boolean get() = count >= MAX_MESSAGES || bytes >= MAX_BYTES
    }

    private val messages = ConcurrentLinkedQueue<WebSocketMessage>()
    private val state = MutableStateFlow(State())
    private var isDropping = false

    val isFull: Boolean get() = state.value.isFull

    /** Only the reader adds. Once one message has found no room no later one is kept, so there is never a gap. */
    fun add(message: WebSocketMessage) {
        isDropping = isDropping || isFull
        // RFC 6455 §7.1.7: nothing counts once the connection has failed.
        if (isDropping || state.value.hasEnded) return
        messages.add(message)
        state.update { it.copy(count = it.count + 1, bytes = it.bytes + message.bytes().size) }
    }

    suspend fun awaitRoom() {
        state.first { !it.isFull || it.isClosing }
    }

    /** The next message, or null at the end. */
    suspend fun take(): WebSocketMessage? {
        while (true) {
            val hadEnded = state.value.hasEnded
            val message = messages.poll()
            if (message != null) state.update { it.copy(count = it.count - 1, bytes = it.bytes - message.bytes().size) }
            if (message != null || hadEnded) return message
            state.first { it.count > 0 || it.hasEnded }
        }
    }

    /** Stops holding the reader up, since the server's close frame may lie behind messages that nobody wants. */
    fun beginClosing() = state.update { it.copy(isClosing = true) }

    fun end() = state.update { it.copy(hasEnded = true) }
}
