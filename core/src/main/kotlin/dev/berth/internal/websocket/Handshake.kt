package dev.berth.internal.websocket

import dev.berth.internal.http.Fault
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.handshakeUrl
import dev.berth.internal.http.protocolFault
import dev.berth.internal.settings.CallOptions
import dev.berth.message.ByteStream
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.websocket.WebSocketSettings
import java.security.MessageDigest
import java.security.SecureRandom
import java.util.Base64

private const val DEFLATE = "permessage-deflate"
private const val CLIENT_FORGETS = "client_no_context_takeover"

/** RFC 7692 §7.1. The JDK's deflater has one window size, so `client_max_window_bits` is neither offered nor taken. */
private val DEFLATE_PARAMETER =
    Regex("""(server|client)_no_context_takeover|server_max_window_bits\s*=\s*("?)([89]|1[0-5])\2""")

/** What a handshake ended in. There is a [deflater] if messages may be compressed. */
internal class HandshakeResult(val stream: ByteStream, val protocol: String?, val deflater: MessageDeflater?)

/** The opening handshake (RFC 6455 §4.1). */
internal class Handshake(private val settings: WebSocketSettings) {
    private val key = Base64.getEncoder().encodeToString(ByteArray(16).also(SecureRandom()::nextBytes))

    fun opening(request: Request, options: CallOptions): Request = request.with {
        url = handshakeUrl(request.url)
        maxVersion = HttpVersion.HTTP_1_1
        options.credentials[request.url.origin]?.let { auth(it) }
        timeout = options.timeout(bodiesInMemory = true)
        header("Upgrade", "websocket")
        header("Connection", "Upgrade")
        header("Sec-WebSocket-Key", key)
        header("Sec-WebSocket-Version", "13")
        if (settings.protocols.isNotEmpty()) header("Sec-WebSocket-Protocol", settings.protocols.joinToString(", "))
        if (settings.compress) header("Sec-WebSocket-Extensions", DEFLATE)
    }

    fun accept(response: StreamedResponse): HandshakeResult = with(response) {
        val stream = upgraded
            ?: refuse(Fault(HttpException.Kind.STATUS, "The server answered $status instead of opening a WebSocket"))
        if (!headers.joined("Upgrade").equals("websocket", ignoreCase = true)) reject("Upgrade is not websocket")
        if (!headers.hasElement("Connection", "Upgrade")) reject("Connection does not name Upgrade")
        if (headers.joined("Sec-WebSocket-Accept") != acceptOf(key)) reject("Sec-WebSocket-Accept does not fit the key")
        val protocol = headers.joined("Sec-WebSocket-Protocol")?.ifEmpty { null }
        if (protocol != null && protocol !in settings.protocols) {
            reject("subprotocol ${excerpt(protocol)} was not offered")
        }
        HandshakeResult(stream, protocol, agreedDeflater())
    }

    private fun ResponseHead.agreedDeflater(): MessageDeflater? {
        val extensions = headers.elements("Sec-WebSocket-Extensions").ifEmpty { return null }
        val parts = extensions.first().lowercase().split(';').map(String::trim)
        if (!settings.compress || extensions.size > 1 || parts.first() != DEFLATE) {
            reject("extension ${excerpt(extensions.last())} was not offered")
        }
        val parameters = parts.drop(1)
        val stray = parameters.firstOrNull { !DEFLATE_PARAMETER.matches(it) }
        if (stray != null) reject("$DEFLATE parameter ${excerpt(stray)} is invalid or was not offered")
        if (parameters.distinctBy { it.substringBefore('=').trim() } != parameters) {
            reject("$DEFLATE has a parameter twice")
        }
        return MessageDeflater(keepsContext = CLIENT_FORGETS !in parameters)
    }

    private fun ResponseHead.reject(what: String): Nothing =
        throw failure(protocolFault("The WebSocket handshake failed, as the server's $what"), Phase.HEADERS)
}

internal fun acceptOf(key: String): String = Base64.getEncoder().encodeToString(
    MessageDigest.getInstance("SHA-1").digest("${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11".encodeToByteArray()),
)
