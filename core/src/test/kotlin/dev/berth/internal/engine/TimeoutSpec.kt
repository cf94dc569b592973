package dev.berth.internal.engine

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.CallSettings
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpException.Timeout
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeGreaterThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.future.await
import kotlinx.coroutines.withTimeout
import java.util.concurrent.LinkedBlockingQueue
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class TimeoutSpec :
    FunSpec({
        val short = 200.milliseconds
        val partial = "HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\nx"

        test("a silent server is a timeout that names its phase and setting, never a cancellation") {
            val cases = listOf<Triple<Timeout, String, CallSettings.() -> Unit>>(
                Triple(Timeout.CALL, "than timeout, 1h") { timeout = 1.hours },
                Triple(Timeout.READ, "readTimeout, 1h") { readTimeout = 1.hours },
                Triple(Timeout.HEAD, "headTimeout, 1h") { headTimeout = 1.hours },
                Triple(Timeout.CONNECT, "connectTimeout, 1h") { connectTimeout = 1.hours },
            )
            for ((timeout, words, configure) in cases) {
                val hasBytes = CompletableDeferred<Unit>()
                ScriptedServer {
                    input.read().also { hasBytes.complete(Unit) }
                    awaitEof()
                }.servingInVirtualTime(configure) { client, time ->
                    val scheme = if (timeout == Timeout.CONNECT) "https" else "http"
                    val failure = time.skipping(hasBytes::await) {
                        shouldFail(Kind.TIMEOUT, words) { client.get("$scheme://$host:$port") }
                    }
                    failure.timeout shouldBe timeout
                    (failure.phase == Phase.TLS) shouldBe (timeout == Timeout.CONNECT)
                    time.elapsed shouldBeGreaterThanOrEqualTo 1.hours
                    awaitAllClosed()
                }
            }
        }

        test("the caller's own timeout passes through unchanged") {
            ScriptedServer { awaitEof() }.serving { client ->
                shouldThrow<TimeoutCancellationException> { withTimeout(short) { client.get(url()) } }
                awaitAllClosed()
            }
        }

        test("the deadline covers a dripping body, which readTimeout lets pass") {
            val drops = LinkedBlockingQueue<String>()
            ScriptedServer.answering {
                send(partial)
                while (true) send(drops.take())
            }.servingInVirtualTime({ readTimeout = 30.seconds }) { client, time ->
                client.stream(Request(url()) { timeout = 100.seconds }) { response ->
                    repeat(4) {
                        response.body.read(ByteArray(9)) shouldBe 1
                        time.advance(25.seconds)
                        if (it < 3) drops += "x"
                    }
                    val failure = shouldFail(Kind.TIMEOUT, "than timeout") { response.body.bytes() }
                    failure.phase shouldBe Phase.BODY
                    failure.head?.status shouldBe 200
                }
            }
        }

        test("the deadline covers a body that never makes the reader wait") {
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\n\r\n")
                while (true) send(ByteArray(1 shl 20))
            }.serving({ timeout = short }) { client ->
                shouldFail(Kind.TIMEOUT) { client.stream(Request(url())) { it.body.writeTo { _, _, _ -> } } }
            }
        }

        test("the deadline covers the slot wait, redirects and interceptors") {
            ScriptedServer.answering {
                Thread.sleep(50)
                respond(302, "", "Location: /")
            }.serving({ slotsPerHost = 1 }) { client ->
                client.connect(Request(url())).use {
                    shouldFail(Kind.TIMEOUT) { client.get(url()) { timeout = short } }.phase shouldBe Phase.SLOT_WAIT
                }
                shouldFail(Kind.TIMEOUT) { client.get(url()) { timeout = short } }
                val stuck = client.derive { interceptors += Interceptor { _, _ -> awaitCancellation() } }
                shouldFail(Kind.TIMEOUT) { stuck.get(url()) { timeout = short } }
            }
        }

        test("a stalled stream ends at readTimeout, but a slow reader does not") {
            val server = ScriptedServer.answering { send(partial) }
            server.servingInVirtualTime({ readTimeout = 1.hours }) { client, time ->
                client.stream(Request(url())) { response ->
                    time.advance(2.hours)
                    response.body.read(ByteArray(9)) shouldBe 1
                    time.skipping { shouldFail(Kind.TIMEOUT, "readTimeout") { response.body.bytes() } }
                        .phase shouldBe Phase.BODY
                    time.elapsed shouldBeGreaterThanOrEqualTo 3.hours
                }
            }
        }

        test("only calls with both bodies in memory have a deadline by default") {
            CallOptions.DEFAULT.timeout(bodiesInMemory = true) shouldBe 60.seconds
            CallOptions.DEFAULT.timeout(bodiesInMemory = false) shouldBe Duration.INFINITE
        }

        test("nonsense settings are refused by name") {
            shouldThrow<IllegalArgumentException> { HttpClient { timeout = Duration.ZERO } }.message shouldContain
                "timeout"
            shouldThrow<IllegalArgumentException> { HttpClient { slotsPerHost = 0 } }.message shouldContain
                "slotsPerHost"
            shouldThrow<IllegalArgumentException> { Request("http://a/") { maxRedirects = -1 } }
                .message shouldContain "maxRedirects"
        }
    })
