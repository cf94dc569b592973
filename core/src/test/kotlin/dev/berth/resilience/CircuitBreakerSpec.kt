package dev.berth.resilience

import dev.berth.ClientSettings
import dev.berth.HttpClient
import dev.berth.cache.HttpCache
import dev.berth.dump.UpstreamState.Condition
import dev.berth.event.CallEvent.Type
import dev.berth.internal.time.after
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.mock.MockTransport
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

class CircuitBreakerSpec :
    FunSpec({
        fun server() =
            ScriptedServer.answering { if (it.target == "/hang") stall() else respond(it.target.drop(1).toInt()) }

        test("an open circuit fails calls at once, lets one probe through at a time, and closes by itself") {
            val log = EventLog()
            server().servingInVirtualTime({
                circuitBreaker()
                listeners += log
            }) { client, time ->
                suspend fun shouldBeOpen() = shouldFail(Kind.CIRCUIT_OPEN, "is open") { client.post(url("/200")) }
                repeat(10) { client.get(url("/500")) }
                shouldBeOpen().serverMayHaveActed shouldBe false
                client.conditions() shouldBe listOf(Condition.CIRCUIT_OPEN)
                client.get(url("/200", "localhost")).status shouldBe 200
                time.advance(5.seconds)
                client.get(url("/503"))
                shouldBeOpen()
                time.advance(5.seconds)
                coroutineScope {
                    val probe = launch { client.get(url("/hang")) }
                    awaitRequests(13)
                    shouldBeOpen()
                    probe.cancel()
                }
                repeat(2) { client.get(url("/200")) }
                requests.size shouldBe 15
                log.types.filter { "CIRCUIT" in it.name } shouldBe listOf(Type.CIRCUIT_OPENED, Type.CIRCUIT_CLOSED)
            }
        }

        test("neither a 4xx nor a cancellation counts, nor failures that are far apart") {
            server().serving({ circuitBreaker { window = 4 } }) { client ->
                repeat(5) { round ->
                    for (status in listOf(500, 404, 429, 400)) client.get(url("/$status")).status shouldBe status
                    coroutineScope {
                        launch { client.get(url("/hang")) }.also { awaitRequests(5 * round + 5) }.cancel()
                    }
                }
            }
        }

        test("calls that were in line for a slot do not pass a circuit that has opened") {
            server().serving({
                slotsPerHost = 1
                circuitBreaker { window = 2 }
            }) { client ->
                coroutineScope {
                    val first = client.connect(Request(url("/500")))
                    launch { shouldFail(Kind.CIRCUIT_OPEN) { client.get(url("/200")) } }
                    awaitThat("it is in line") { client.snapshot().values.single().waiting == 1 }
                    first.use { it.readBody() }
                }
            }
        }

        test("it counts a mock's failures too, and a cache may answer in the meantime") {
            val mock = MockTransport()
            mock.on("GET", "/").respond(200, "old", "Cache-Control: max-age=0, stale-if-error=99")
                .fail(Kind.UNREACHABLE)
            withClient({
                mockTransport = mock
                cache(HttpCache.inMemory(100_000))
                circuitBreaker { window = 2 }
            }) { client ->
                repeat(5) { client.get("http://a.test/").text() shouldBe "old" }
                mock.requests.size shouldBe 2
            }
        }

        test("nonsense is refused by name") {
            val mistakes = mapOf<String, ClientSettings.() -> Unit>(
                "window" to { circuitBreaker { window = 0 } },
                "failureRatio" to { circuitBreaker { failureRatio = 0.0 } },
                "perSecond" to { rateLimit { perSecond = Double.NaN } },
                "burst" to { rateLimit { burst = 2 } },
                "after" to { hedging { after = Duration.ZERO } },
                "host name" to { balancing { instances("orders:81") { emptyList() } } },
                "followFiles" to { tls { followFiles = true } },
            )
            for ((name, mistake) in mistakes) {
                shouldThrow<IllegalArgumentException> { HttpClient(mistake) }.message shouldContain name
            }
        }
    })
