package dev.berth.okhttp

import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeInstanceOf
import okhttp3.RequestBody.Companion.toRequestBody
import okhttp3.Response
import okhttp3.WebSocket
import okhttp3.WebSocketListener
import okio.ByteString
import okio.ByteString.Companion.decodeHex
import okio.ByteString.Companion.encodeUtf8
import okio.ByteString.Companion.toByteString
import java.io.IOException
import java.net.ProtocolException
import java.util.Base64
import java.util.concurrent.CompletableFuture
import java.util.concurrent.LinkedBlockingQueue
import java.util.concurrent.TimeUnit.MILLISECONDS

class WebSocketSpec :
    FunSpec({
        onBoth("messages that are sent before the handshake ends go out in order, and then the close") {
            ScriptedServer { accept().also { echo() } }.use { server ->
                val heard = Conversation()
                val socket = sockets.newWebSocket(request(server.url().replace("http:", "ws:")), heard)
                listOf(socket.send("é"), socket.send("00ff".decodeHex()), socket.send("\uD800")) shouldBe
                    List(3) { true }
                heard.next(4) shouldBe listOf("open 101 null", "text é", "bytes 00ff", "text ?")
                awaitThat("the queue is empty") { socket.queueSize() == 0L }
                listOf(socket.close(4000, "bye"), socket.close(1000, null), socket.send("late")) shouldBe
                    listOf(true, false, false)
                heard.next(2) shouldBe listOf("closing 4000 bye", "closed 4000 bye")
                server.awaitAllClosed()
            }
        }

        onBoth("headers and subprotocols are offered, and the server can close") {
            ScriptedServer {
                accept("Sec-WebSocket-Protocol: b\r\n")
                send("88040fa16f6b".decodeHex().toByteArray())
                awaitEof()
            }.use { server ->
                val heard = Conversation()
                val offer = request(server.url()) { header("Sec-WebSocket-Protocol", "a, b").header("Key", "1") }
                sockets.newWebSocket(offer, heard).request() shouldBe offer
                heard.next(3) shouldBe listOf("open 101 b", "closing 4001 ok", "closed 4001 ok")
                server.requests.single().run { listOf(header("Sec-WebSocket-Protocol"), header("Key")) } shouldBe
                    listOf("a, b", "1")
            }
        }

        onBoth("a refusal comes with its response") {
            ScriptedServer.answering { respond(403, "no entry") }.use { server ->
                val heard = Conversation()
                val socket = sockets.newWebSocket(request(server.url()), heard)
                heard.next(1) shouldBe listOf("failure 403 no entry")
                heard.failure.outcome().shouldBeInstanceOf<ProtocolException>()
                socket.send("late") shouldBe false
            }
        }

        onBoth("cancelling, in the handshake or after it, fails the socket and closes the connection") {
            for (opens in listOf(false, true)) {
                ScriptedServer { (if (opens) accept() else readHead()).also { awaitEof() } }.use { server ->
                    val heard = Conversation()
                    val socket = sockets.newWebSocket(request(server.url()), heard)
                    if (opens) heard.next(1) else server.awaitRequests(1)
                    socket.cancel()
                    heard.next(1) shouldBe listOf("failure null null")
                    heard.failure.outcome().shouldBeInstanceOf<IOException>()
                    server.awaitAllClosed()
                }
            }
        }

        onBoth("a connection that is lost is a failure") {
            ScriptedServer { accept() }.use { server ->
                val heard = Conversation().also { sockets.newWebSocket(request(server.url()), it) }
                heard.next(2) shouldBe listOf("open 101 null", "failure null null")
                heard.failure.outcome().shouldBeInstanceOf<IOException>()
            }
        }

        onBoth("what the listener throws comes back to it") {
            ScriptedServer { accept().also { echo() } }.use { server ->
                val heard = Conversation()
                sockets.newWebSocket(request(server.url()), heard).send("throw")
                heard.failure.outcome().shouldBeInstanceOf<IllegalStateException>().message shouldBe "bug"
                server.awaitAllClosed()
            }
        }

        onBoth("a queue of more than 16 MiB closes the socket") {
            ScriptedServer { accept().also { echo() } }.use { server ->
                val heard = Conversation()
                val socket = sockets.newWebSocket(request(server.url()), heard)
                socket.send(ByteArray((16 shl 20) + 1).toByteString()) shouldBe false
                heard.next(3) shouldBe listOf("open 101 null", "closing 1001 ", "closed 1001 ")
            }
        }

        onBoth("what may not be sent is refused") {
            ScriptedServer { awaitEof() }.use { server ->
                val heard = Conversation()
                val post = request(server.url()) { post("".toRequestBody()) }
                shouldThrow<IllegalArgumentException> { sockets.newWebSocket(post, heard) }
                val socket = sockets.newWebSocket(
                    request(server.url()) {
                        header("Sec-WebSocket-Extensions", "x")
                    },
                    heard,
                )
                heard.failure.outcome().shouldBeInstanceOf<ProtocolException>()
                for (code in listOf(999, 1005, 2000, 5000)) {
                    shouldThrow<IllegalArgumentException> {
                        socket.close(code, "")
                    }
                }
                shouldThrow<IllegalArgumentException> { socket.close(1000, "x".repeat(124)) }
            }
        }
    })

class Conversation : WebSocketListener() {
    private val events = LinkedBlockingQueue<String>()
    val failure = CompletableFuture<Throwable>()

    fun next(count: Int): List<String> =
        List(count) { checkNotNull(events.poll(PATIENCE_MILLIS, MILLISECONDS)) { "Waited in vain for an event" } }

    override fun onOpen(webSocket: WebSocket, response: Response) =
        events.put("open ${response.code} ${response.header("Sec-WebSocket-Protocol")}")

    override fun onMessage(webSocket: WebSocket, text: String) =
        if (text == "throw") error("bug") else events.put("text $text")

    override fun onMessage(webSocket: WebSocket, bytes: ByteString) = events.put("bytes ${bytes.hex()}")

    override fun onClosing(webSocket: WebSocket, code: Int, reason: String) {
        events.put("closing $code $reason")
        webSocket.close(1000, null)
    }

    override fun onClosed(webSocket: WebSocket, code: Int, reason: String) = events.put("closed $code $reason")

    override fun onFailure(webSocket: WebSocket, t: Throwable, response: Response?) {
        failure.complete(t)
        events.put("failure ${response?.code} ${response?.body?.string()}")
    }
}

/** RFC 6455 §4.2.2. */
fun Peer.accept(more: String = "") {
    val key = readHead()?.header("Sec-WebSocket-Key")
    val digest = "${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11".encodeUtf8().sha1()
    val proof = Base64.getEncoder().encodeToString(digest.toByteArray())
    send("HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: $proof\r\n$more\r\n")
}

/** Returns each frame unmasked, up to and with the close frame. They must be shorter than 126 bytes. */
private fun Peer.echo() {
    do {
        val head = input.readNBytes(6).takeIf { it.size == 6 } ?: return
        val payload = input.readNBytes(head[1].toInt() and 0x7F)
        val unmasked = ByteArray(payload.size) { (payload[it].toInt() xor head[2 + it % 4].toInt()).toByte() }
        send(byteArrayOf(head[0], payload.size.toByte()) + unmasked)
    } while (head[0].toInt() and 0x0F != 8)
}
