package dev.berth.recipes.live

import dev.berth.testing.ScriptedServer
import java.security.MessageDigest
import java.util.Base64

/** A WebSocket server that waits for the message `subscribe`, and then sends [frames] as Latin-1. */
internal fun priceFeed(frames: String): ScriptedServer = ScriptedServer.answering { request ->
    val key = request.header("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
    val hash = MessageDigest.getInstance("SHA-1").digest(key.toByteArray())
    val accept = "Sec-WebSocket-Accept: ${Base64.getEncoder().encodeToString(hash)}"
    send("HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n$accept\r\n\r\n")
    input.readNBytes(6 + "subscribe".length)
    send(frames)
    awaitEof()
}
