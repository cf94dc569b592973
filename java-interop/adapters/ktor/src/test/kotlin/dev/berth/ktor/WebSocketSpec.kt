package dev.berth.ktor

import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.ktor.client.HttpClient
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.plugins.timeout
import io.ktor.client.plugins.websocket.WebSocketException
import io.ktor.client.plugins.websocket.WebSockets
import io.ktor.client.plugins.websocket.webSocket
import io.ktor.client.plugins.websocket.webSocketSession
import io.ktor.client.statement.HttpReceivePipeline
import io.ktor.http.websocket.websocketServerAccept
import io.ktor.websocket.CloseReason
import io.ktor.websocket.Frame
import io.ktor.websocket.FrameTooBigException
import io.ktor.websocket.WebSocketDeflateExtension
import io.ktor.websocket.close
import io.ktor.websocket.readText
import io.ktor.websocket.send
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.completeWith
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import java.io.DataInputStream
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicInteger
import kotlin.experimental.xor
import kotlin.random.Random

private const val TEXT = 0x81
private const val CLOSE = 0x88
private const val PING = 0x89
private const val FLOOD_FRAMES = 1000

/** A frame's first byte, which has its flags and opcode, and its unmasked payload. */
private class WireFrame(val first: Int, val payload: ByteArray)

private fun Peer.accept(vararg headers: String) {
    val accept = websocketServerAccept(readRequest()?.header("Sec-WebSocket-Key").orEmpty())
    respond(101, "", "Upgrade: websocket", "Connection: Upgrade", "Sec-WebSocket-Accept: $accept", *headers)
}

private fun Peer.readFrame(): WireFrame = with(DataInputStream(input)) {
    val first = readUnsignedByte()
    val size = when (val length = readUnsignedByte() - 0x80) {
        126 -> readUnsignedShort()
        127 -> readLong().toInt()
        else -> length.also { check(it >= 0) { "The frame is not masked" } }
    }
    val mask = readNBytes(4)
    val masked = ByteArray(size).also(::readFully)
    WireFrame(first, ByteArray(size) { masked[it] xor mask[it % 4] })
}

private fun Peer.sendFrame(first: Int, payload: ByteArray) {
    val head = ByteBuffer.allocate(10).put(first.toByte())
    if (payload.size < 126) head.put(payload.size.toByte()) else head.put(127).putLong(payload.size.toLong())
    send(head.array().copyOf(head.position()) + payload)
}

private fun Peer.echo(vararg headers: String) {
    accept(*headers)
    do {
        val frame = readFrame().also { sendFrame(it.first, it.payload) }
    } while (frame.first != CLOSE)
}

private val ScriptedServer.wsUrl get() = url().replace("http", "ws")

/** `channels { incoming = bounded(1) }`. The versions that lack it have a small queue anyway. */
private fun WebSockets.Config.boundIncoming() {
    fun Any.method(name: String) = javaClass.methods.find { it.name == name }
    val configure = { channels: Any ->
        val bounded = checkNotNull(channels.method("bounded"))
        val suspending = bounded.parameterTypes.last().getField("SUSPEND").get(null)
        checkNotNull(channels.method("setIncoming")).invoke(channels, bounded.invoke(channels, 1, suspending))
    }
    method("channels")?.invoke(this, configure)
}

class WebSocketSpec : FunSpec() {
    init {
        val webSockets: Plugins = { install(WebSockets) }

        scenario("text and binary messages go both ways", webSockets) { client ->
            val bytes = Random.nextBytes(2 shl 20)
            ScriptedServer { echo() }.use { server ->
                client.webSocket(server.wsUrl) {
                    send("hello")
                    (incoming.receive() as Frame.Text).readText() shouldBe "hello"
                    send(bytes)
                    incoming.receive().data.contentEquals(bytes) shouldBe true
                }
                server.awaitAllClosed()
            }
        }

        scenario("a session outlives the call that opened it", webSockets) { client ->
            ScriptedServer { echo() }.use { server ->
                val session = client.webSocketSession(server.wsUrl)
                session.send("hello")
                session.incoming.receive().data.decodeToString() shouldBe "hello"
                session.close()
                server.awaitAllClosed()
            }
        }

        scenario("the server's last message and its close code arrive", webSockets) { client ->
            ScriptedServer {
                accept()
                sendFrame(TEXT, "last".toByteArray())
                sendFrame(CLOSE, byteArrayOf(0x0f, 0xa0.toByte()) + "bye".toByteArray())
                readFrame()
            }.use { server ->
                client.webSocket(server.wsUrl) {
                    incoming.receive().data.decodeToString() shouldBe "last"
                    closeReason.await() shouldBe CloseReason(4000, "bye")
                }
            }
        }

        scenario("a connection that ends without a close frame has code 1006", webSockets) { client ->
            ScriptedServer { accept() }.use { server ->
                client.webSocket(server.wsUrl) { closeReason.await()?.code shouldBe 1006 }
            }
        }

        scenario("pings go out at the plugin's interval", { install(WebSockets) { pingIntervalMillis = 100 } }) {
            val first = CompletableDeferred<Int>()
            ScriptedServer {
                accept()
                first.complete(readFrame().first)
            }.use { server -> it.webSocket(server.wsUrl) { first.await() shouldBe PING } }
        }

        scenario("the plugin's frame limit holds", { install(WebSockets) { maxFrameSize = 10 } }) { client ->
            ScriptedServer { echo() }.use { server ->
                shouldFailBy<FrameTooBigException> {
                    client.webSocket(server.wsUrl) {
                        send("more than ten bytes")
                        incoming.receive()
                    }
                }
            }
        }

        test("the frame limit holds for a frame that comes with the handshake") {
            onBerth(plugins = { install(WebSockets) { maxFrameSize = 10 } }) { client ->
                // Holds the session back from the plugin, which would set the limit.
                client.receivePipeline.intercept(HttpReceivePipeline.Before) { delay(200) }
                ScriptedServer {
                    accept()
                    send(ByteBuffer.allocate(10).put(TEXT.toByte()).put(127).putLong(1L shl 20).array())
                    awaitEof()
                }.use { shouldFailBy<FrameTooBigException> { client.webSocket(it.wsUrl) { incoming.receive() } } }
            }
        }

        scenario("a full queue holds the server back", { install(WebSockets) { boundIncoming() } }) { client ->
            val sent = AtomicInteger()
            ScriptedServer {
                accept()
                while (sent.incrementAndGet() < FLOOD_FRAMES) sendFrame(TEXT, ByteArray(64 shl 10))
            }.use { server ->
                val session = client.webSocketSession(server.wsUrl)
                do {
                    val before = sent.get()
                    delay(300)
                } while (sent.get() != before)
                sent.get() shouldBeLessThan FLOOD_FRAMES
                session.cancel()
            }
        }

        scenario("the socket timeout ends a silent session", webSockets) { client ->
            ScriptedServer { echo() }.use { server ->
                val session = client.webSocketSession(server.wsUrl) { timeout { socketTimeoutMillis = 500 } }
                session.incoming.receiveCatching().isClosed shouldBe true
                server.awaitAllClosed()
            }
        }

        val ofTheHandshake: Plugins = {
            install(WebSockets)
            install(HttpTimeout) {
                requestTimeoutMillis = 500
                connectTimeoutMillis = 500
            }
        }
        scenario("a session outlives the request and connect timeouts", ofTheHandshake) { client ->
            ScriptedServer { echo() }.use { server ->
                client.webSocket(server.wsUrl) {
                    delay(700)
                    send("late")
                    incoming.receive().data.decodeToString() shouldBe "late"
                }
            }
        }

        val deflate: Plugins = { install(WebSockets) { extensions { install(WebSocketDeflateExtension) } } }
        scenario("the plugin's extensions are agreed", deflate) { client ->
            ScriptedServer { echo("Sec-WebSocket-Extensions: permessage-deflate") }.use { server ->
                client.webSocket(server.wsUrl) {
                    extensions.size shouldBe 1
                    send("a".repeat(5000))
                    incoming.receive().data.decodeToString() shouldBe "a".repeat(5000)
                }
            }
        }

        scenario("a refusal is a WebSocketException", webSockets) { client ->
            ScriptedServer.answering { respond(403, "no") }.use { server ->
                shouldThrow<WebSocketException> { client.webSocket(server.wsUrl) { } }.message shouldContain "403"
            }
        }

        scenario("cancelling closes the connection", webSockets) { client ->
            ScriptedServer { echo() }.use { server ->
                val opened = CompletableDeferred<Unit>()
                val call = launch {
                    client.webSocket(server.wsUrl) {
                        opened.complete(Unit)
                        awaitCancellation()
                    }
                }
                opened.await()
                call.cancelAndJoin()
                server.awaitAllClosed()
            }
        }

        test("wss works with a server that also offers HTTP/2") {
            onBerth(plugins = webSockets) { client ->
                ScriptedServer(ServerTls.HTTP_2) { echo() }.use { server ->
                    client.webSocket(server.wsUrl) {
                        send("hello")
                        incoming.receive().data.decodeToString() shouldBe "hello"
                    }
                }
            }
        }

        test("a handshake with the wrong answer to the key fails, and closes the connection") {
            onBerth(plugins = webSockets) { client ->
                ScriptedServer.answering { respond(101, "", "Upgrade: websocket", "Sec-WebSocket-Accept: x") }.use {
                    shouldThrow<IllegalStateException> { client.webSocket(it.wsUrl) { } }.message shouldContain "accept"
                    it.awaitAllClosed()
                }
            }
        }

        test("the last frames go out though the client is closed at once") {
            val frames = CompletableDeferred<List<Int>>()
            ScriptedServer {
                accept()
                frames.completeWith(runCatching { List(21) { readFrame().first } })
            }.use { server ->
                HttpClient(Berth, webSockets).use { client ->
                    client.webSocket(server.wsUrl) { repeat(20) { send("a".repeat(20_000)) } }
                }
                frames.await() shouldBe List(20) { TEXT } + CLOSE
            }
        }
    }
}
