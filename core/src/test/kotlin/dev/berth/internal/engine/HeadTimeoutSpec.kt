package dev.berth.internal.engine

import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpException.Timeout
import dev.berth.message.Request
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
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
            ScriptedServer.answering {
                Thread.sleep(300)
                send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\no")
                stall()
            }.serving({ readTimeout = 100.milliseconds }) { client ->
                val failure = shouldFail(Kind.TIMEOUT, "readTimeout") { client.get(url()) { headTimeout = 1.minutes } }
                failure.timeout shouldBe Timeout.READ
                failure.head?.status shouldBe 200
            }
        }

        test("neither the wait for a slot, nor one between steps, nor the body counts") {
            val mayEnd = CountDownLatch(1)
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\no")
                mayEnd.await()
                send("k")
            }.serving({ headTimeout = 1.seconds }) { patient ->
                withClient({
                    slotsPerHost = 1
                    headTimeout = 1.seconds
                }) { client ->
                    patient.connect(Request(url())).use { paused ->
                        val calls = List(2) { async { client.get(url()).text() } }
                        delay(1200)
                        mayEnd.countDown()
                        calls.awaitAll() + paused.readBody().decodeToString() shouldBe listOf("ok", "ok", "ok")
                    }
                }
            }
        }

        test("a failure says which timeout passed") {
            ScriptedServer { stall() }.serving { client ->
                suspend fun passed(url: String, configure: Request.Builder.() -> Unit) =
                    shouldFail(Kind.TIMEOUT) { client.post(url, configure) }.timeout
                val brief = 100.milliseconds
                passed(url()) { timeout = brief } shouldBe Timeout.CALL
                passed(url()) { readTimeout = brief } shouldBe Timeout.READ
                passed("https://$host:$port") { connectTimeout = brief } shouldBe Timeout.CONNECT
                passed("https://$host:$port") { headTimeout = brief } shouldBe Timeout.HEAD
                passed(url()) {
                    writeTimeout = brief
                    body(ByteArray(32 shl 20))
                } shouldBe Timeout.WRITE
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
