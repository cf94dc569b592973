package dev.berth.internal.engine

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.internal.settings.CallOptions
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.delay
import kotlinx.coroutines.withTimeout
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

class TimeoutSpec :
    FunSpec({
        val short = 200.milliseconds
        val partial = "HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\nx"

        test("a silent server is a timeout that names its phase and setting, never a cancellation") {
            ScriptedServer { awaitEof() }.serving { client ->
                shouldFail(Kind.TIMEOUT, "than timeout, 200ms") { client.get(url()) { timeout = short } }
                shouldFail(Kind.TIMEOUT, "readTimeout") { client.get(url()) { readTimeout = short } }
                    .phase shouldBe Phase.HEADERS
                shouldFail(Kind.TIMEOUT, "connectTimeout") {
                    client.get(url().replace("http:", "https:")) { connectTimeout = 1.seconds }
                }.phase shouldBe Phase.TLS
                awaitAllClosed()
            }
        }

        test("the caller's own timeout passes through unchanged") {
            ScriptedServer { awaitEof() }.serving { client ->
                shouldThrow<TimeoutCancellationException> { withTimeout(short) { client.get(url()) } }
                awaitAllClosed()
            }
        }

        test("the deadline covers a dripping body, which readTimeout lets pass") {
            ScriptedServer.answering {
                send(partial)
                drip("x".repeat(5000), 10)
            }.serving { client ->
                val failure = shouldFail(Kind.TIMEOUT, "than timeout") {
                    client.get(url()) {
                        timeout = 1.seconds
                        readTimeout = 600.milliseconds
                    }
                }
                failure.phase shouldBe Phase.BODY
                failure.head?.status shouldBe 200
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
            ScriptedServer.answering { send(partial) }.serving({ readTimeout = 300.milliseconds }) { client ->
                client.stream(Request(url())) { response ->
                    delay(600)
                    response.body.read(ByteArray(9)) shouldBe 1
                    shouldFail(Kind.TIMEOUT, "readTimeout") { response.body.bytes() }.phase shouldBe Phase.BODY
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
