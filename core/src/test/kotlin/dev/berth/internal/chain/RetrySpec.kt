package dev.berth.internal.chain

import dev.berth.PoolSettings
import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.Headers
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

class RetrySpec :
    FunSpec({
        val quickly: PoolSettings.() -> Unit = {
            maxRetries = 2
            retryDelay = 1.milliseconds
        }

        fun busy(vararg headers: String) = ScriptedServer.answering { respond(503, "busy", *headers) }

        test("retries are off until asked for, and the last response is returned") {
            busy().serving { it.get(url()).also { requests shouldHaveSize 1 } }
            busy().serving(quickly) { client ->
                client.get(url()).text() shouldBe "busy"
                requests shouldHaveSize 3
                client.get(url()) { retryStatuses = setOf(429) }
                requests shouldHaveSize 4
            }
        }

        test("a lost connection is retried, even halfway through a body that is bound for memory") {
            ScriptedServer {
                readRequest()
                send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok".dropLast(listOf(99, 1, 0)[index]))
            }.serving(quickly) { it.get(url()).text() shouldBe "ok" }
        }

        test("a POST is retried only if it never reached a server, or the caller allows it") {
            busy().serving(quickly) { client ->
                client.post(url())
                client.put(url()) { writeBody { it.write("once") } }
                requests shouldHaveSize 2
                client.post(url()) { safeToRepeat = true }
                requests shouldHaveSize 5
            }
            ScriptedServer { readRequest() }.serving(quickly) { parent ->
                val lookups = AtomicInteger()
                val client = parent.derive {
                    dns =
                        Dns { if (lookups.incrementAndGet() == 1) emptyList() else listOf(IPV4_LOOPBACK) }
                }
                shouldFail(Kind.CONNECTION_LOST) { client.post(url(host = "svc.test")) }
                requests shouldHaveSize 1
            }
        }

        test("a POST is not retried for another call's failure, or after an attempt that was cancelled") {
            val dead = "http://127.0.0.1:${freePorts(1).single()}/"
            ScriptedServer.answering { if (it.target == "/") respond() }.serving(quickly) { client ->
                val auditing = Interceptor { request, chain -> chain.proceed(request).also { client.post(dead) } }
                shouldFail(Kind.UNREACHABLE) { client.derive { networkInterceptors += auditing }.post(url()) }
                requests shouldHaveSize 1
                val impatient = Interceptor { request, chain ->
                    withTimeoutOrNull(200) { chain.proceed(request) } ?: chain.proceed(Request(dead, "POST"))
                }
                shouldFail(Kind.UNREACHABLE) { client.derive { interceptors += impatient }.post(url("/silent")) }
                    .serverMayHaveActed shouldBe true
            }
        }

        test("a pause that would pass the deadline or maxRetryDelay is not taken") {
            busy("Retry-After: 30").serving(quickly) { client ->
                client.get(url()) { timeout = 20.seconds }.text() shouldBe "busy"
                client.get(url()) { maxRetryDelay = 29.seconds }.text() shouldBe "busy"
                requests shouldHaveSize 2
            }
        }

        test("no slot is held during a pause, and closing the client ends it") {
            val log = EventLog()
            busy("Retry-After: 30").serving({ quickly().also { listeners += log } }) { client ->
                coroutineScope {
                    launch { shouldFail(Kind.CLOSED) { client.get(url()) } }
                    log.await(CallEvent.Type.RETRYING).detail shouldBe "in 30s after 503"
                    client.snapshot().values.single().active shouldBe 0
                    client.close()
                }
            }
        }

        test("Retry-After is seconds, or a date by the server's clock") {
            fun pause(value: String) = retryAfter(
                Headers.Builder().add("Date", "Sun, 06 Nov 1994 08:49:37 GMT").add("Retry-After", value).build(),
            )
            pause("120") shouldBe 2.minutes
            pause("Sun, 06 Nov 1994 08:49:47 GMT") shouldBe 10.seconds
            pause("9".repeat(30)) shouldBe Duration.INFINITE
            for (useless in listOf("-1", "soon", "", "Sun, 06 Nov 1994 08:00:00 GMT")) {
                pause(useless) shouldBe
                    Duration.ZERO
            }
        }

        test("pauses double up to their cap, with jitter") {
            val random = Random(1)
            mapOf(0 to 500, 1 to 1000, 4 to 8000, 7 to 60_000, 9999 to 60_000).forEach { (retries, most) ->
                val pauses = List(50) { backoff(CallOptions.DEFAULT, retries, random).inWholeMilliseconds }
                pauses.filter { it !in most / 2..most }.shouldBeEmpty()
                pauses.distinct().size shouldBeGreaterThan 20
            }
        }

        test("a retry waits for as long as Retry-After says") {
            busy("Retry-After: 45").servingInVirtualTime(quickly) { client, time ->
                coroutineScope {
                    launch { client.get(url()).status shouldBe 503 }
                    repeat(2) { earlier ->
                        awaitRequests(earlier + 1) shouldHaveSize earlier + 1
                        time.pass(45.seconds)
                    }
                }
                requests shouldHaveSize 3
            }
        }
    })
