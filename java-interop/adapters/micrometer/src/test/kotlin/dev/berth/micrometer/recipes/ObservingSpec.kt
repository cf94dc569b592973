package dev.berth.micrometer.recipes

import dev.berth.HttpClient
import dev.berth.micrometer.BerthObservations
import dev.berth.micrometer.BerthPoolMetrics
import dev.berth.micrometer.Recording
import dev.berth.micrometer.tag
import dev.berth.micrometer.troubledServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.micrometer.core.instrument.simple.SimpleMeterRegistry

class ObservingSpec :
    FunSpec({
        test("a call is observed by its template") {
            val recording = Recording()
            val observations = recording.registry
            val meters = SimpleMeterRegistry()
            troubledServer().use { server ->
                val base = server.url("")
                val client = HttpClient { BerthObservations(observations).installOn(this) }
                BerthPoolMetrics(client, "api").bindTo(meters)
                client.get("$base/users/{id}") { path("id", 7) }
                meters.get("berth.pool.parked").gauge().value() shouldBe 1.0
                client.close()
            }
            recording.observations().single().tag("uri") shouldBe "/users/{id}"
        }
    })
