package dev.berth.internal.engine

import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.CallSettings
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpException.Timeout
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.await
import java.util.concurrent.CountDownLatch
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

class HeadTimeoutSpec :
    FunSpec({
        test("a head that drips does not escape it") {
            ScriptedServer.answering { drip("HTTP/1.1 200 OK\r\nPadding: ${"x".repeat(2000)}", 20) }.serving { client ->
                shouldFail(Kind.TIMEOUT, "headTimeout") { client.get(url()) { headTimeout = 200.milliseconds } }
                    .timeout shouldBe Timeout.HEAD
            }
        }

        test("it takes the place of readTimeout until the head, and no longer") {
            val mayAnswer = CountDownLatch(1)
            ScriptedServer.answering {
                mayAnswer.await()
                send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\no")
                stall()
            }.servingInVirtualTime({ readTimeout = 1.minutes }) { client, time ->
                coroutineScope {
                    val opening = async { client.openStream(Request(url()) { headTimeout = 10.minutes }) }
                    awaitRequests(1)
                    time.advance(9.minutes)
                    mayAnswer.countDown()
                    val body = opening.await().body
                    time.skipping { shouldFail(Kind.TIMEOUT) { body.bytes() } }.timeout shouldBe Timeout.READ
                }
            }
        }

        test("a wait between steps does not count, nor one for a slot while the line moves") {
            ScriptedServer.answering { respond(200, "ok") }.servingInVirtualTime({
                slotsPerHost = 1
                headTimeout = 60.seconds
            }) { client, time ->
                coroutineScope {
                    val line = List(4) { ahead ->
                        async { client.connect(Request(url())) }.also { first ->
                            if (ahead == 0) first.join()
                            awaitThat("it is in line") { client.snapshot().values.single().waiting == ahead }
                        }
                    }
                    for (next in line) {
                        next.await().use { exchange ->
                            time.advance(if (next === line.last()) 5.minutes else 40.seconds)
                            exchange.readBody().decodeToString() shouldBe "ok"
                        }
                    }
                }
            }
        }

        test("a line that stands still for that long fails its calls") {
            ScriptedServer { awaitEof() }.servingInVirtualTime({ slotsPerHost = 1 }) { client, time ->
                client.connect(Request(url())).use {
                    time.skipping { shouldFail(Kind.TIMEOUT) { client.get(url()) { headTimeout = 1.minutes } } }
                        .phase shouldBe Phase.SLOT_WAIT
                }
            }
        }

        test("a server that takes no more of an upload meets it, or a shorter writeTimeout") {
            ScriptedServer { stall() }.serving { client ->
                suspend fun passed(configure: CallSettings.() -> Unit) = shouldFail(Kind.TIMEOUT) {
                    client.derive(configure).post(url()) { body(ByteArray(32 shl 20)) }
                }.timeout
                passed { headTimeout = 100.milliseconds } shouldBe Timeout.HEAD
                passed { writeTimeout = 100.milliseconds } shouldBe Timeout.WRITE
            }
        }

        test("it holds for a mock") {
            val mock = MockTransport().apply { on("GET", "/").delay(1.minutes).respond(200) }
            withClient({ mockTransport = mock }) { client ->
                shouldFail(Kind.TIMEOUT) { client.get("http://a.test") { headTimeout = 10.milliseconds } }
                    .timeout shouldBe Timeout.HEAD
            }
        }
    })
