package dev.berth.internal.websocket

import dev.berth.internal.time.Clock
import dev.berth.internal.time.after
import dev.berth.message.ByteStream
import dev.berth.websocket.CloseStatus
import dev.berth.websocket.WebSocketMessage
import dev.berth.websocket.WebSocketSettings
import kotlinx.coroutines.channels.BufferOverflow
import kotlinx.coroutines.channels.Channel
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration.Companion.seconds

private const val READ_SIZE = 16 shl 10
private const val MAX_CONTROL_FRAMES = 1000

/** Reads ahead of the user as far as the [queue] has room, so that control frames are seen meanwhile. */
internal class WebSocketReader(
    private val stream: ByteStream,
    private val decoder: FrameDecoder,
    private val queue: MessageQueue,
    private val liveness: Liveness,
    private val settings: WebSocketSettings,
    private val clock: Clock,
) {
    private val pongsDue = AtomicLong()
    private var controlFrames = 0
    private var countedUntil = 0L

    /** The pings to answer. RFC 6455 §5.5.3 lets older ones go when answers cannot keep up. */
    val pings: Channel<ByteArray> = Channel(128, BufferOverflow.DROP_OLDEST)

    val awaitedPongs: AwaitedPongs = AwaitedPongs()

    fun expectPong() {
        pongsDue.incrementAndGet()
    }

    /** Reads up to the server's close frame. Null if the connection ends without one. */
    suspend fun readUntilClose(): CloseStatus? {
        val block = ByteArray(READ_SIZE)
        while (true) {
            val count = stream.read(block)
            if (count < 0) return null
            liveness.beat()
            val input = ByteBuffer.wrap(block, 0, count)
            while (input.hasRemaining()) {
                val incoming = decoder.next(input) ?: break
                if (incoming.opcode == Opcode.CLOSE) return parseClose(incoming.payload)
                if (incoming.opcode.isControl) onControl(incoming) else onMessage(incoming)
            }
        }
    }

    private suspend fun onMessage(incoming: Incoming) {
        val text = if (incoming.opcode == Opcode.TEXT) decodeUtf8(incoming.payload, "A text message") else null
        controlFrames = 0
        if (queue.isFull) {
            liveness.excusing {
                queue.awaitRoom()
                liveness.beat()
            }
        }
        queue.add(WebSocketMessage(incoming.payload, text))
    }

    private fun onControl(frame: Incoming) {
        if (frame.opcode == Opcode.PONG) return onPong(frame.payload)
        countUnasked()
        pings.trySend(frame.payload)
        settings.onPing?.let { queue.addControl(frame.payload.clone(), it) }
    }

    private fun onPong(payload: ByteArray) {
        val answersUser = awaitedPongs.receive(payload)
        val isDue = pongsDue.getAndUpdate { maxOf(it - 1, 0) } > 0
        if (!isDue) countUnasked()
        val answersKeepAlive = isDue && !answersUser && payload.isEmpty()
        if (!answersKeepAlive) settings.onPong?.let { queue.addControl(payload, it) }
    }

    private fun countUnasked() {
        if (clock.now() > countedUntil) controlFrames = 0
        if (controlFrames++ == 0) countedUntil = clock.now().after(1.seconds)
        if (controlFrames > MAX_CONTROL_FRAMES) {
            excess("The server sent over $MAX_CONTROL_FRAMES control frames in a second", CloseCode.POLICY_VIOLATION)
        }
    }
}
