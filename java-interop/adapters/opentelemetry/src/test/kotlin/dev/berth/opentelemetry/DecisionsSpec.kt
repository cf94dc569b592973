package dev.berth.opentelemetry

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.milliseconds

class DecisionsSpec :
    FunSpec({
        test("an opened circuit is counted for its server, and nothing else is") {
            val recording = Recording()
            ScriptedServer.answering { respond(500) }.serving({ BerthTelemetry(recording.sdk).installOn(this) }) {
                it.derive { circuitBreaker { window = 1 } }.get(url())
                recording.outcomes() shouldBe listOf("500 500")
                val count = recording.counts.single()
                count.value shouldBe 1
                count.attributes.asMap().entries.associate { (name, value) -> name.key to "$value" } shouldBe
                    mapOf("berth.decision" to "CIRCUIT_OPENED", "server.address" to host, "server.port" to "$port")
            }
        }

        test("a hedge is counted, and both spans end") {
            val recording = Recording()
            val seen = AtomicInteger()
            ScriptedServer.answering { if (seen.getAndIncrement() > 0) respond(200) }.serving { client ->
                client.derive {
                    BerthTelemetry(recording.sdk).installOn(this)
                    hedging { after = 20.milliseconds }
                }.get(url())
                recording.outcomes() shouldBe listOf("", "200")
                recording.counts.single().value shouldBe 1
            }
        }
    })
