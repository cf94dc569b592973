package dev.berth.websocket

import dev.berth.internal.websocket.Opcode
import dev.berth.internal.websocket.WebSocketSession
import dev.berth.internal.websocket.closePayload
import dev.berth.internal.websocket.encodeUtf8
import dev.berth.message.ResponseHead
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow

/**
 * An open WebSocket, for any number of coroutines at once. Pings are answered and sent in the background.
 *
 * A failure is an [HttpException][dev.berth.message.HttpException], of the kind `CLOSED` for a send after either side
 * has closed. Text with half a surrogate pair is refused with [IllegalArgumentException].
 */
public class WebSocket internal constructor(
    /** The server's answer to the handshake. */
    public val head: ResponseHead,
    /** The subprotocol that the server chose, if any. */
    public val protocol: String?,
    private val session: WebSocketSession,
) {
    /** The server's code and reason, once it has closed. */
    public val closeStatus: CloseStatus? get() = session.closeStatus

    /** The messages that [receive] gives, until the server closes. */
    public val messages: Flow<WebSocketMessage> = flow {
        while (true) emit(receive() ?: break)
    }

    /**
     * The next message, or null once the server has closed, with whatever [closeStatus]. Messages that came before a
     * failure are given before it is thrown. Cancelling the wait loses none.
     */
    public suspend fun receive(): WebSocketMessage? = session.receive()

    /** Sends a text message, and waits until the socket has taken it. If cancelled, it goes out whole or not at all. */
    public suspend fun send(text: String): Unit = session.sender.send(Opcode.TEXT, encodeUtf8(text))

    /** Sends a binary message likewise. [bytes] is not copied, so leave it unchanged after cancelling too. */
    public suspend fun send(bytes: ByteArray): Unit = session.sender.send(Opcode.BINARY, bytes)

    /**
     * Sends [fragments] as one text message, each as it comes, while other sends wait. A message cannot be taken
     * back, so a failure or cancellation after its first fragment ends the connection with code 1011.
     */
    public suspend fun sendText(fragments: Flow<String>): Unit = session.sender.send(Opcode.TEXT, encodeUtf8(fragments))

    /** As [sendText], for a binary message. */
    public suspend fun sendBytes(fragments: Flow<ByteArray>): Unit = session.sender.send(Opcode.BINARY, fragments)

    /** Sends a ping of at most 125 bytes, and waits for the server's answer to it. Keep-alive does not need this. */
    public suspend fun ping(payload: ByteArray = ByteArray(0)): Unit = session.ping(payload.clone())

    /** Sends a pong of at most 125 bytes that no ping asked for, which some servers want as a heartbeat. */
    public suspend fun pong(payload: ByteArray = ByteArray(0)): Unit = session.sendControl(Opcode.PONG, payload.clone())

    /**
     * Closes after the sends that are under way, and waits up to `closeTimeout` for the server to do so too. Messages
     * that arrive meanwhile can still be received, as far as they fit the buffer. Throws [IllegalArgumentException]
     * for a [code] that may not be sent, or a [reason] of more than 123 bytes.
     */
    public suspend fun close(code: Int = 1000, reason: String = ""): CloseStatus =
        session.close(closePayload(code, reason))

    /** Ends the connection with code 1001, and waits for neither sends nor the server. Any thread may call it. */
    public fun abort(): Unit = session.abort()
}
