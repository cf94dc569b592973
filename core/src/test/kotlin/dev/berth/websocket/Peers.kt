package dev.berth.websocket

import dev.berth.internal.websocket.acceptOf
import dev.berth.testing.Peer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.parsers.hex
import java.io.DataInputStream
import java.nio.ByteBuffer

internal const val DEFLATING = "Sec-WebSocket-Extensions: permessage-deflate"

/** A frame as the client sent it, unmasked. */
internal class SentFrame(val start: Int, val mask: List<Byte>, val payload: ByteArray) {
    val closeCode: Int get() = ByteBuffer.wrap(payload).short.toInt()
}

internal fun ScriptedServer.wsUrl(path: String = "/"): String = url(path).replaceFirst("http", "ws")

internal fun switchingHead(request: ReceivedRequest, vararg headers: String): String = listOf(
    "HTTP/1.1 101 Switching Protocols",
    "Upgrade: WebSocket",
    "Connection: keep-alive, upgrade",
    "Sec-WebSocket-Accept: ${acceptOf(request.header("Sec-WebSocket-Key").orEmpty())}",
    *headers,
).joinToString("\r\n", postfix = "\r\n\r\n")

/** A server that accepts the handshake with [headers], and then plays [script]. */
internal fun accepting(vararg headers: String, tls: ServerTls? = null, script: Peer.() -> Unit): ScriptedServer =
    ScriptedServer.answering(tls) { request ->
        send(switchingHead(request, *headers))
        script()
        close()
    }

internal fun Peer.readFrame(): SentFrame = with(DataInputStream(input)) {
    val start = readUnsignedByte()
    val length = when (val short = readUnsignedByte() - 0x80) {
        126 -> readUnsignedShort()
        127 -> readLong().toInt()
        else -> short.also { check(it >= 0) { "The frame is not masked" } }
    }
    val mask = ByteArray(4).also(::readFully)
    val masked = ByteArray(length).also(::readFully)
    SentFrame(start, mask.toList(), ByteArray(length) { (masked[it].toInt() xor mask[it % 4].toInt()).toByte() })
}

/** Reads up to the client's close frame, confirms it, and returns all frames. */
internal fun Peer.readThroughClose(): List<SentFrame> = buildList {
    do add(readFrame()) while (last().start != 0x88)
    runCatching { send(hex("88 02 03e8")) }
}
