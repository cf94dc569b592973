package dev.berth.micrometer.recipes

import dev.berth.HttpClient
import dev.berth.message.DIRECT
import dev.berth.micrometer.BerthDecisionMetrics
import dev.berth.micrometer.BerthPoolMetrics
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.micrometer.core.instrument.MeterRegistry
import io.micrometer.core.instrument.simple.SimpleMeterRegistry
import java.net.InetSocketAddress
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds

private fun counted(client: HttpClient, meters: MeterRegistry): HttpClient = client.derive {
    listeners += BerthDecisionMetrics("api").apply { bindTo(meters) }
}

private fun MeterRegistry.decisions() = get("berth.client.decisions").tag("pool", "api").counters()
    .associate { it.id.getTag("decision") to it.count().toInt() }.filterValues { it > 0 }

private fun MeterRegistry.upstreams(condition: String) =
    get("berth.upstreams").tags("pool", "api", "condition", condition).gauge().value().toInt()

class DecisionsSpec :
    FunSpec({
        test("an ejection and an opened circuit are counted, and show in the gauges until those are closed") {
            val meters = SimpleMeterRegistry()
            ScriptedServer.answering { respond(if (it.target == "/bad") 500 else 200) }.serving({ proxy = DIRECT }) {
                val addresses = (freePorts(1) + port).map { each -> InetSocketAddress(IPV4_LOOPBACK, each) }
                val client = counted(it, meters).derive {
                    balancing { instances("orders", addresses).ejectionTime = 1.hours }
                    circuitBreaker { window = 4 }
                }
                BerthPoolMetrics(client, "api").use { gauges ->
                    gauges.bindTo(meters)
                    repeat(2) { client.get("http://orders/") }
                    meters.decisions() shouldBe mapOf("INSTANCE_EJECTED" to 1)
                    listOf("HEALTHY", "EJECTED", "CIRCUIT_OPEN").map(meters::upstreams) shouldBe listOf(1, 1, 0)
                    repeat(2) { client.get("http://orders/bad") }
                    meters.decisions() shouldBe mapOf("INSTANCE_EJECTED" to 1, "CIRCUIT_OPENED" to 1)
                    meters.upstreams("CIRCUIT_OPEN") shouldBe 1
                }
                meters.find("berth.upstreams").gauges().size shouldBe 0
            }
        }

        test("a pause and the call that it holds back are counted") {
            val meters = SimpleMeterRegistry()
            ScriptedServer.answering { respond(429, "", "Retry-After: 60") }.serving {
                val client = counted(it, meters).derive { rateLimit() }
                BerthPoolMetrics(client, "api").bindTo(meters)
                client.get(url())
                runCatching { client.get(url()) { timeout = 500.milliseconds } }.isFailure shouldBe true
                meters.decisions() shouldBe mapOf("ORIGIN_PAUSED" to 1, "THROTTLED" to 1)
                meters.upstreams("PAUSED") shouldBe 1
            }
        }

        test("a hedge and a failed reload are counted") {
            val meters = SimpleMeterRegistry()
            val seen = AtomicInteger()
            ScriptedServer.answering { if (seen.getAndIncrement() > 0) respond(200) }.serving({ proxy = DIRECT }) {
                val client = counted(it, meters)
                client.derive { hedging { after = 20.milliseconds } }.get(url())
                val lost = client.derive { balancing { instances("orders") { emptyList() } } }
                runCatching { lost.get("http://orders/") }.isFailure shouldBe true
                awaitThat("both are counted") { meters.decisions() == mapOf("HEDGING" to 1, "RELOAD_FAILED" to 1) }
            }
        }
    })
