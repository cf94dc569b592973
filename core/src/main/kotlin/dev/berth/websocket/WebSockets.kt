@file:JvmName("WebSockets")

package dev.berth.websocket

import dev.berth.HttpClient
import dev.berth.internal.websocket.Handshake
import dev.berth.internal.websocket.WebSocketSession
import dev.berth.message.Request

/**
 * Opens a WebSocket (RFC 6455) with [request], whose URL may be ws, wss, http or https, and runs [block] on it. The
 * request's `timeout`, 60 s by default, covers the handshake alone. A refusal or any other failure is an
 * [HttpException][dev.berth.message.HttpException].
 *
 * The connection holds no slot and ends with [block]: with code 1000 if that returns, 1001 if it is cancelled and 1011
 * if it throws. Only an explicit [WebSocket.close] reports a server that does not confirm the close.
 */
public suspend fun <T> HttpClient.webSocket(
    request: Request,
    configure: WebSocketSettings.() -> Unit = {},
    block: suspend WebSocket.() -> T,
): T {
    val settings = WebSocketSettings().apply(configure)
    settings.check(request)
    val options = optionsOf(request)
    val handshake = Handshake(settings)
    return stream(handshake.opening(request, options)) { response ->
        val agreement = handshake.accept(response)
        WebSocketSession(response, agreement, settings, options.writeTimeout).serve { session ->
            WebSocket(response, agreement.protocol, session).block()
        }
    }
}

/** As the other [webSocket], with a plain request for [url]. */
public suspend fun <T> HttpClient.webSocket(
    url: String,
    configure: WebSocketSettings.() -> Unit = {},
    block: suspend WebSocket.() -> T,
): T = webSocket(request(url), configure, block)

/**
 * As [webSocket], for a socket that must outlive any block. **Its holder must [close][WebSocket.close] or
 * [abort][WebSocket.abort] it**, since it keeps a connection until then, or until that fails or the server closes.
 * Once it is returned, the caller's scope no longer ends it.
 */
public suspend fun HttpClient.openWebSocket(request: Request, configure: WebSocketSettings.() -> Unit = {}): WebSocket {
    val settings = WebSocketSettings().apply(configure)
    settings.check(request)
    val options = optionsOf(request)
    val handshake = Handshake(settings)
    return streamAndKeep(handshake.opening(request, options)) { response, exchange ->
        val agreement = handshake.accept(response)
        val session = WebSocketSession(response, agreement, settings, options.writeTimeout)
        session.start(onEnd = exchange::close)
        WebSocket(response, agreement.protocol, session)
    }
}
