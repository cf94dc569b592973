package dev.berth.websocket

import dev.berth.internal.websocket.MessageQueue
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.parsers.hex
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeLessThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.count
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger
import java.util.function.Consumer
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds

private val LARGE_FRAME = hex("82 7f 0000000000010000") + ByteArray(1 shl 16)

class WebSocketSpec :
    FunSpec({
        test("the server's close comes after its messages, is echoed, and ends sending") {
            accepting {
                send(hex("01 01 c3 80 01 a9 88 05 0fa0 627965"))
                readFrame().closeCode shouldBe 4000
            }.serving { client ->
                client.webSocket(wsUrl()) {
                    messages.map { it.text() }.toList() shouldBe listOf("é")
                    receive() shouldBe null
                    closeStatus shouldBe CloseStatus(4000, "bye")
                    shouldFail(Kind.CLOSED, "4000") { send("late") }
                }
                awaitAllClosed()
            }
        }

        test("the close code tells how the block ended") {
            val codes = Channel<Int>(Channel.UNLIMITED)
            accepting { codes.trySend(readThroughClose().last().closeCode) }.serving { client ->
                client.webSocket(wsUrl()) {}
                codes.receive() shouldBe 1000
                client.webSocket(wsUrl()) { close(3000, "done") }
                codes.receive() shouldBe 3000
                shouldThrow<IllegalStateException> { client.webSocket(wsUrl()) { error("mine") } }
                codes.receive() shouldBe 1011
                coroutineScope {
                    val open = CompletableDeferred<Unit>()
                    val call = launch { client.webSocket(wsUrl()) { if (open.complete(Unit)) awaitCancellation() } }
                    open.await()
                    call.cancelAndJoin()
                }
                codes.receive() shouldBe 1001
            }
        }

        test("a violation is thrown after the messages before it, and the server is told") {
            listOf(
                Triple("81 03 eda080", Kind.PROTOCOL, 1007),
                Triple("c1 01 00", Kind.PROTOCOL, 1002),
                Triple("82 05", Kind.LIMIT, 1009),
                Triple("8a00".repeat(1001), Kind.LIMIT, 1008),
            ).forEach { (bytes, kind, code) ->
                val told = CompletableDeferred<Int>()
                accepting {
                    send(hex("81 02 6869 $bytes"))
                    told.complete(readFrame().closeCode)
                }.serving { client ->
                    client.webSocket(wsUrl(), { maxMessageBytes = 4 }) {
                        told.await() shouldBe code
                        receive()?.text() shouldBe "hi"
                        shouldFail(kind) { receive() }
                        shouldFail(kind) { send("late") }
                    }
                }
            }
        }

        test("an end without a close frame is a lost connection") {
            accepting { send(hex("81 05 68")) }.serving { client ->
                shouldFail(Kind.CONNECTION_LOST) { client.webSocket(wsUrl()) { receive() } }
            }
        }

        test("closing the client fails a receive") {
            accepting { awaitEof() }.serving { client ->
                client.webSocket(wsUrl()) {
                    client.close()
                    shouldFail(Kind.CLOSED, "client") { receive() }
                }
            }
        }

        test("a silent server meets closeTimeout, pongTimeout and writeTimeout") {
            accepting { stall() }.serving { client ->
                val brief = 50.milliseconds
                client.webSocket(wsUrl(), { closeTimeout = brief }) { "result" } shouldBe "result"
                shouldFail(Kind.TIMEOUT, "closeTimeout") {
                    client.webSocket(wsUrl(), { closeTimeout = brief }) { close() }
                }
                val impatient: WebSocketSettings.() -> Unit = {
                    pingInterval = brief
                    pongTimeout = brief
                }
                shouldFail(Kind.TIMEOUT, "pongTimeout") { client.webSocket(wsUrl(), impatient) { receive() } }
                shouldFail(Kind.TIMEOUT, "writeTimeout") {
                    client.webSocket(Request(url()) { writeTimeout = brief * 4 }) { send(ByteArray(32 shl 20)) }
                }
            }
        }

        test("pings are answered and sent while nobody receives, each with a new mask") {
            val frames = CompletableDeferred<List<SentFrame>>()
            accepting {
                send(hex("81 01 61 89 01 21"))
                val seen = mutableListOf<SentFrame>()
                while (seen.size < 3 || seen.none { it.start == 0x8A }) seen += readFrame()
                frames.complete(seen)
                readThroughClose()
            }.serving { client ->
                val seen = client.webSocket(wsUrl(), { pingInterval = 10.milliseconds }) { frames.await() }
                seen.map { it.start to it.payload.decodeToString() }.toSet() shouldBe setOf(0x8A to "!", 0x89 to "")
                seen.distinctBy { it.mask } shouldBe seen
            }
        }

        test("a slow receiver holds the server up, and is not taken for a dead connection") {
            val sent = AtomicInteger()
            val pinged = CompletableDeferred<Unit>()
            accepting {
                val listener = thread {
                    runCatching {
                        repeat(30) { readFrame() }
                        pinged.complete(Unit)
                        awaitEof()
                    }
                }
                while (sent.getAndIncrement() < 1000) send(LARGE_FRAME)
                send(hex("88 00"))
                listener.join()
            }.serving { client ->
                val impatient: WebSocketSettings.() -> Unit = {
                    pingInterval = 30.milliseconds
                    pongTimeout = 450.milliseconds
                }
                client.webSocket(wsUrl(), impatient) {
                    pinged.await()
                    sent.get() shouldBeLessThan 1000
                    messages.count() shouldBe 1000
                }
            }
        }

        test("closing reads past messages that nobody wants") {
            accepting {
                repeat(100) { send(LARGE_FRAME) }
                readThroughClose()
            }.serving { client -> client.webSocket(wsUrl()) { close().code } shouldBe 1000 }
        }

        test("a send that is cancelled halfway still goes out whole, and one that was waiting not at all") {
            val begun = CompletableDeferred<Unit>()
            val cancelled = CountDownLatch(1)
            accepting {
                val first = readFrame()
                begun.complete(Unit)
                cancelled.await()
                val frames = listOf(first) + readThroughClose()
                frames.map { it.start } shouldBe listOf(0x02) + List(510) { 0 } + listOf(0x80, 0x81, 0x88)
                frames[512].payload.decodeToString() shouldBe "next"
            }.serving { client ->
                client.webSocket(wsUrl()) {
                    coroutineScope {
                        val large = launch { send(ByteArray(32 shl 20)) }
                        begun.await()
                        launch(start = CoroutineStart.UNDISPATCHED) { send("never") }.cancelAndJoin()
                        large.cancelAndJoin()
                    }
                    cancelled.countDown()
                    send("next")
                }
                awaitAllClosed()
            }
        }

        test("fragments that fail halfway end the connection, but not before their first") {
            accepting { readThroughClose().map { it.start } shouldBe listOf(0x01, 0x88) }.serving { client ->
                client.webSocket(wsUrl()) {
                    shouldThrow<IllegalArgumentException> { send("\uD83D") }
                    shouldThrow<IllegalStateException> { sendBytes(flow { error("early") }) }
                    shouldThrow<IllegalArgumentException> { sendText(flow { emit("a\uD83D") }) }
                    shouldFail(Kind.CLOSED, "unfinished") { send("next") }
                }
                awaitAllClosed()
            }
        }

        test("a ping is answered between our close frame and the server's") {
            accepting {
                readFrame().start shouldBe 0x88
                send(hex("89 01 07"))
                with(readFrame()) { listOf(start, payload.single().toInt()) } shouldBe listOf(0x8A, 7)
                send(hex("88 02 03e8"))
            }.serving { client -> client.webSocket(wsUrl()) { close().code } shouldBe 1000 }
        }

        test("a message that is read after a failure is not delivered") {
            val backlog = MessageQueue()
            backlog.end()
            backlog.add(WebSocketMessage(ByteArray(1), null))
            backlog.take() shouldBe null
        }

        test("pings and pongs are heard in their turn among the messages") {
            accepting {
                send(hex("81 01 61  89 01 62  8a 01 63  81 01 64  88 02 03e8"))
                readThroughClose()
            }.serving { client ->
                val heard = ArrayList<String>()
                client.webSocket(wsUrl(), {
                    onPing = Consumer { heard += "ping ${it.decodeToString()}" }
                    onPong = Consumer { heard += "pong ${it.decodeToString()}" }
                }) { messages.collect { heard += it.text() } }
                heard shouldBe listOf("a", "ping b", "pong c", "d")
            }
        }
    })
