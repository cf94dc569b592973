package dev.berth.ktor

import dev.berth.message.ByteSink
import dev.berth.message.ByteStream
import dev.berth.message.HttpException
import io.ktor.client.plugins.HttpTimeoutCapability
import io.ktor.client.request.HttpRequestData
import io.ktor.utils.io.ByteChannel
import io.ktor.websocket.Frame
import io.ktor.websocket.WebSocketSession
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.cancelChildren
import kotlinx.coroutines.channels.ClosedSendChannelException
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeoutOrNull
import java.net.SocketTimeoutException
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.seconds

private val CLOSE_TIMEOUT = 5.seconds
private const val BLOCK_SIZE = 16 shl 10

/**
 * Carries Ktor's own frames over a connection that Berth has upgraded. So pings, frame limits and extensions are
 * the WebSockets plugin's, as they are on Ktor's CIO engine.
 */
internal class WebSocketConnection(
    private val stream: ByteStream,
    request: HttpRequestData,
    private val call: CoroutineContext,
) {
    private val input = ByteChannel()
    private val output = ByteChannel()
    private val session = rawSession(input, output, request.attributes, call)
    private val socketTimeoutMillis = request.getCapabilityOrNull(HttpTimeoutCapability)?.socketTimeoutMillis

    /** Nothing is read until the plugin asks for frames, since only then has it set its limit on their size. */
    private val framesWanted = Job()

    /** Gives the session. [release] runs once the connection is no longer needed. */
    fun start(release: () -> Unit): WebSocketSession {
        // No child of the call, which Ktor cancels while its last frames may still be in the channel.
        CoroutineScope(call + Job()).launch { carry() }.invokeOnCompletion { release() }
        return object : WebSocketSession by session {
            override val incoming get() = session.incoming.also { framesWanted.complete() }
        }
    }

    private suspend fun CoroutineScope.carry() {
        val receiving = launch { receive() }
        val sending = launch { send() }
        select {
            sending.onJoin { }
            call.job.onJoin { }
        }
        withTimeoutOrNull(CLOSE_TIMEOUT) {
            sending.join()
            // RFC 6455 §7.1.1: the server closes first. A reset from here could destroy frames that it has not read.
            if (hasSentClose()) receiving.join()
        }
        coroutineContext.cancelChildren()
    }

    /** The session's queue is closed by now, and only a close frame leaves it so without a cause. */
    private fun hasSentClose() = session.outgoing.trySend(Frame.Close()).exceptionOrNull() is ClosedSendChannelException

    private suspend fun receive() {
        val block = ByteArray(BLOCK_SIZE)
        val sink = input.asSink()
        try {
            framesWanted.join()
            while (true) {
                val count = inTime { stream.read(block) }
                if (count < 0) break
                sink.write(block, 0, count)
            }
        } catch (_: HttpException) {
            // The session reports any end without a close frame as code 1006. Failing would drop unread frames.
        } catch (timeout: SocketTimeoutException) {
            input.cancel(timeout)
        } finally {
            input.close()
        }
    }

    /** A failure reaches the session through the channel. */
    private suspend fun send() = runCatching {
        output.drainTo(ByteSink { bytes, offset, length -> inTime { stream.write(bytes, offset, length) } })
    }

    /** An upgraded connection has no timeouts in Berth, but on CIO it keeps the socket timeout. */
    private suspend fun <T : Any> inTime(step: suspend () -> T): T {
        if (socketTimeoutMillis == null) return step()
        return withTimeoutOrNull(socketTimeoutMillis) { step() }
            ?: throw SocketTimeoutException("The WebSocket stalled for its socket timeout, $socketTimeoutMillis ms")
    }
}
