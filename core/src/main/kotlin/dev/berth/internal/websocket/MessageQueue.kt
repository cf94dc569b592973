package dev.berth.internal.websocket

import dev.berth.websocket.WebSocketMessage
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.function.Consumer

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

    /** A message, or with a [listener] the payload of a control frame. */
    private class Item(val message: WebSocketMessage, val listener: Consumer<ByteArray>?)

    private val items = ConcurrentLinkedQueue<Item>()
    private val state = MutableStateFlow(State())
    private var isDropping = false

    val isFull: Boolean get() = state.value.isFull

    /** Only the reader adds. Once one message has found no room no later one is kept, so there is never a gap. */
    fun add(message: WebSocketMessage) {
        isDropping = isDropping || isFull
        if (!isDropping) append(Item(message, null))
    }

    /** Has [listener] run in its turn. It is left out rather than waited for, so that pings are still answered. */
    fun addControl(payload: ByteArray, listener: Consumer<ByteArray>) {
        if (!isFull) append(Item(WebSocketMessage(payload, null), listener))
    }

    suspend fun awaitRoom() {
        state.first { !it.isFull || it.isClosing }
    }

    /** The next message, or null at the end. */
    suspend fun take(): WebSocketMessage? {
        while (true) {
            val hadEnded = state.value.hasEnded
            val item = items.poll()
            if (item != null) {
                state.update { it.copy(count = it.count - 1, bytes = it.bytes - item.message.bytes().size) }
                item.listener?.accept(item.message.bytes()) ?: return item.message
            } else {
                if (hadEnded) return null
                state.first { it.count > 0 || it.hasEnded }
            }
        }
    }

    /** Stops holding the reader up, since the server's close frame may lie behind messages that nobody wants. */
    fun beginClosing() = state.update { it.copy(isClosing = true) }

    fun end() = state.update { it.copy(hasEnded = true) }

    private fun append(item: Item) {
        // RFC 6455 §7.1.7: nothing counts once the connection has failed.
        if (state.value.hasEnded) return
        items.add(item)
        state.update { it.copy(count = it.count + 1, bytes = it.bytes + item.message.bytes().size) }
    }
}
