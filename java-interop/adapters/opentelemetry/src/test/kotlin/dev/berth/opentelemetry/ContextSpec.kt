package dev.berth.opentelemetry

import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.longs.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.opentelemetry.api.baggage.Baggage
import io.opentelemetry.context.Context
import io.opentelemetry.extension.kotlin.asContextElement
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext

class ContextSpec :
    FunSpec({
        test("each of many coroutines keeps its own parent") {
            val recording = Recording()
            troubledServer().serving({ BerthTelemetry(recording.sdk).installOn(this) }) { client ->
                coroutineScope {
                    for (parent in List(40) { recording.newParent() }) {
                        launch(Dispatchers.IO + parent.asContextElement()) {
                            repeat(2) { client.get(url("/${parent.spanContext.spanId}")) }
                        }
                    }
                }
                val spans = recording.spans() shouldHaveSize 80
                spans.map { it["url.full"] } shouldBe spans.map { url("/${it.parentSpanId}") }
            }
        }

        test("a derived client sends baggage, and leaves its source untraced") {
            val recording = Recording()
            troubledServer().serving { client ->
                val traced = client.derive { BerthTelemetry(recording.sdk).installOn(this) }
                withContext(Context.root().with(Baggage.builder().put("tenant", "a").build()).asContextElement()) {
                    traced.get(url())
                    client.get(url())
                }
                requests.map { it.header("baggage") } shouldBe listOf("tenant=a", null)
                recording.spans() shouldHaveSize 1
            }
        }

        test("an event stream's connections share a parent") {
            val recording = Recording()
            val parent = recording.newParent()
            troubledServer().serving({ BerthTelemetry(recording.sdk).installOn(this) }) { client ->
                withContext(parent.asContextElement()) { client.events(url("/events")).take(2).toList() }
                recording.spans().map { it.parentSpanId } shouldBe List(2) { parent.spanContext.spanId }
            }
        }

        test("a cancelled coroutine ends its span, and an exchange that is used after closing has none") {
            val recording = Recording()
            troubledServer().serving({ BerthTelemetry(recording.sdk).installOn(this) }) { client ->
                coroutineScope { launch { client.get(url("/silent")) }.also { awaitRequests(1) }.cancelAndJoin() }
                runCatching { client.connect(Request(url())).apply { close() }.readHeaders() }
                recording.outcomes() shouldBe listOf("")
            }
        }

        test("a retry has its own span, which begins after the first has ended") {
            val recording = Recording()
            troubledServer().serving({ BerthTelemetry(recording.sdk).installOn(this) }) { client ->
                client.get(url("/cut-once")) { maxRetries = 1 }
                recording.outcomes() shouldBe listOf("200 CONNECTION_LOST", "200")
                val (first, second) = recording.spans()
                first.endEpochNanos shouldBeLessThan second.startEpochNanos
            }
        }

        test("a streamed response that is dropped is still collected, and reported as closed") {
            val recording = Recording()
            troubledServer().serving({ BerthTelemetry(recording.sdk).installOn(this) }) { client ->
                coroutineScope { launch { client.openStream(client.request(url("/half"))).status shouldBe 200 } }
                awaitThat("the response is collected") { System.gc().let { recording.open == 0 } }
                recording.outcomes() shouldBe listOf("200 CLOSED")
            }
        }

        test("only the headers asked for are recorded, and never credentials") {
            val recording = Recording()
            val telemetry = BerthTelemetry(recording.sdk, listOf("X-Id", "X-Absent"), listOf("X-Served-By"))
            troubledServer().serving({ telemetry.installOn(this) }) { client ->
                client.get(url()) { header("x-id", "7") }
                val attributes = recording.spans().single().attributes.asMap().mapKeys { it.key.key }
                attributes.filterKeys { ".header." in it } shouldBe mapOf(
                    "http.request.header.x-id" to listOf("7"),
                    "http.response.header.x-served-by" to listOf("a"),
                )
            }
            shouldThrow<IllegalArgumentException> { BerthTelemetry(recording.sdk, listOf("Cookie"), emptyList()) }
        }
    })
