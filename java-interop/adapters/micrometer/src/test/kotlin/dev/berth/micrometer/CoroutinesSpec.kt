package dev.berth.micrometer

import dev.berth.sse.events
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.micrometer.core.instrument.kotlin.asContextElement
import io.micrometer.core.instrument.simple.SimpleMeterRegistry
import io.micrometer.observation.Observation
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext

class CoroutinesSpec :
    FunSpec({
        test("a coroutine keeps its parent, also for each connection of an event stream") {
            val recording = Recording()
            val parent = Observation.start("parent", recording.registry)
            val context = parent.openScope().use { recording.registry.asContextElement() }
            troubledServer().serving { client ->
                val observed = client.derive { BerthObservations(recording.registry).installOn(this) }
                withContext(Dispatchers.IO + context) {
                    observed.get(url())
                    observed.events(url("/events")).take(2).toList()
                }
                recording.observations().map { it.parentObservation } shouldBe List(3) { parent }
            }
        }

        test("a streamed response that is dropped is still collected, and reported as closed") {
            val recording = Recording()
            troubledServer().serving({ BerthObservations(recording.registry).installOn(this) }) { client ->
                coroutineScope { launch { client.openStream(client.request(url("/half"))).status shouldBe 200 } }
                awaitThat("the response is collected") { System.gc().let { recording.open == 0 } }
                recording.outcomes() shouldBe listOf("200 UNKNOWN CLOSED")
            }
        }

        test("the gauges count slots, waiters and the park over all origins, until they are closed") {
            val meters = SimpleMeterRegistry()
            fun counts() = listOf("active", "waiting", "parked").map {
                meters.get("berth.pool.$it").tag("pool", "api").gauge().value().toInt()
            }
            troubledServer().serving({ slotsPerHost = 1 }) { client ->
                BerthPoolMetrics(client, "api").use { gauges ->
                    gauges.bindTo(meters)
                    counts() shouldBe listOf(0, 0, 0)
                    troubledServer().use { other ->
                        client.get(other.url())
                        coroutineScope {
                            val calls = List(3) { launch { client.get(url("/silent")) } }
                            awaitThat("the gauges show the calls") { counts() == listOf(1, 2, 1) }
                            calls.forEach { it.cancel() }
                        }
                        counts().take(2) shouldBe listOf(0, 0)
                    }
                }
                meters.meters.shouldBeEmpty()
            }
        }
    })
