package dev.berth.websocket

import dev.berth.message.HttpException
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.launch
import org.eclipse.jetty.server.Server
import org.eclipse.jetty.server.ServerConnector
import org.eclipse.jetty.websocket.api.Callback
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler
import java.net.InetSocketAddress
import java.nio.ByteBuffer
import kotlin.random.Random
import org.eclipse.jetty.websocket.api.Session as JettySession

/** Public, since Jetty calls it by reflection. */
class Echo : JettySession.Listener.AbstractAutoDemanding() {
    override fun onWebSocketText(message: String) = if (message == "leave") {
        session.close(4001, "asked", Callback.NOOP)
    } else {
        session.sendText(message, Callback.NOOP)
    }

    override fun onWebSocketBinary(payload: ByteBuffer, callback: Callback) = session.sendBinary(payload, callback)
}

/** Jetty's WebSocket server, echoing every message. It closes on the text `leave`, and speaks the subprotocol `b`. */
class EchoServer : AutoCloseable {
    private val server = Server(InetSocketAddress(IPV4_LOOPBACK, 0)).apply {
        handler = WebSocketUpgradeHandler.from(this) { container ->
            container.maxTextMessageSize = 1L shl 20
            container.maxBinaryMessageSize = 1L shl 20
            container.addMapping("/") { request, response, _ ->
                if (request.hasSubProtocol("b")) response.acceptedSubProtocol = "b"
                Echo()
            }
        }
        start()
    }

    val url: String = "ws://127.0.0.1:${(server.connectors.single() as ServerConnector).localPort}/"

    override fun close(): Unit = server.stop()
}

class JettyWebSocketSpec :
    FunSpec({
        test("a ping of the user's waits for its answer, and a pong needs none") {
            EchoServer().serving { client ->
                client.webSocket(url) {
                    pong()
                    coroutineScope { repeat(9) { launch { ping(ByteArray(125 - it % 3)) } } }
                    shouldThrow<IllegalArgumentException> { ping(ByteArray(126)) }
                    close().code shouldBe 1000
                    shouldFail(HttpException.Kind.CLOSED) { ping() }
                }
            }
        }

        for (compressed in listOf(false, true)) {
            test("messages of every size, fragments and concurrent sends come back, with compress = $compressed") {
                EchoServer().serving { client ->
                    client.webSocket(url, { compress = compressed }) {
                        ("Sec-WebSocket-Extensions" in head.headers) shouldBe compressed
                        for (size in listOf(0, 1, 125, 126, 128, 65_535, 65_536, 65_537, 300_000)) {
                            val bytes = Random(size).nextBytes(size)
                            send(bytes)
                            receive()?.takeUnless { it.isText }?.bytes().contentEquals(bytes) shouldBe true
                            send("€".repeat(size))
                            receive()?.takeIf { it.isText }?.text() shouldBe "€".repeat(size)
                        }
                        sendText(flowOf("a\uD83D", "", "\uDE00b"))
                        sendBytes(flowOf())
                        List(2) { receive()?.text() } shouldBe listOf("a😀b", "")
                        coroutineScope {
                            val texts = List(20) { "$it,".repeat(40_000) }
                            for (text in texts) launch { send(text) }
                            (texts.map { receive()?.text() }.toSet() == texts.toSet()) shouldBe true
                        }
                        close().code shouldBe 1000
                    }
                }
            }
        }

        test("a subprotocol is chosen, and the server's close is told") {
            EchoServer().serving { client ->
                client.webSocket(url, { protocols = listOf("a", "b") }) {
                    protocol shouldBe "b"
                    send("leave")
                    receive() shouldBe null
                    closeStatus shouldBe CloseStatus(4001, "asked")
                }
            }
        }
    })
