package dev.berth.websocket

import dev.berth.message.HttpException.Kind
import dev.berth.testing.parsers.hex
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.onStart
import kotlinx.coroutines.launch
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class ClosingSpec :
    FunSpec({
        test("closeTimeout does not run while a send is under way") {
            val begun = CompletableDeferred<Unit>()
            accepting {
                readFrame().also { begun.complete(Unit) }
                Thread.sleep(1500)
                readThroughClose().size shouldBe 512
            }.serving { client ->
                client.webSocket(wsUrl(), { closeTimeout = 1.seconds }) {
                    coroutineScope {
                        launch { send(ByteArray(32 shl 20)) }
                        begun.await()
                        close().code shouldBe 1000
                    }
                }
                awaitAllClosed()
            }
        }

        test("a source of fragments that waits is given up when the server closes, or closeTimeout passes") {
            val waiting = flow<ByteArray> { awaitCancellation() }
            accepting { readFrame().also { send(hex("88 00")) } }.serving { client ->
                client.webSocket(wsUrl()) {
                    shouldFail(Kind.CLOSED) { sendBytes(waiting.onStart { emit(ByteArray(1)) }) }
                    shouldFail(Kind.CLOSED) { send("next") }
                }
            }
            accepting { awaitEof() }.serving { client ->
                client.webSocket(wsUrl(), { closeTimeout = 50.milliseconds }) {
                    coroutineScope {
                        launch(start = CoroutineStart.UNDISPATCHED) { shouldFail(Kind.TIMEOUT) { sendBytes(waiting) } }
                        shouldFail(Kind.TIMEOUT, "closeTimeout") { close() }
                    }
                }
            }
        }

        test("sends that are refused do not put closeTimeout off") {
            accepting { awaitEof() }.serving { client ->
                client.webSocket(wsUrl(), { closeTimeout = 200.milliseconds }) {
                    coroutineScope {
                        val ticker = launch { while (true) runCatching { send("tick") }.also { delay(5) } }
                        shouldFail(Kind.TIMEOUT, "closeTimeout") { close() }
                        ticker.cancel()
                    }
                }
            }
        }

        test("fragments that come after our close frame are refused, and leave the handshake alone") {
            val hasClosed = CompletableDeferred<Unit>()
            val wasRefused = CountDownLatch(1)
            accepting {
                readFrame().also { hasClosed.complete(Unit) }
                wasRefused.await()
                send(hex("88 02 03e8"))
            }.serving { client ->
                client.webSocket(wsUrl()) {
                    coroutineScope {
                        launch { close().code shouldBe 1000 }
                        hasClosed.await()
                        shouldFail(Kind.CLOSED) { sendText(flowOf("late")) }
                        wasRefused.countDown()
                    }
                }
            }
        }
    })
