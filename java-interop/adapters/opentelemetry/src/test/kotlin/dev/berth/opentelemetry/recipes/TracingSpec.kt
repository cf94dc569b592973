package dev.berth.opentelemetry.recipes

import dev.berth.HttpClient
import dev.berth.opentelemetry.BerthTelemetry
import dev.berth.opentelemetry.Recording
import dev.berth.opentelemetry.troubledServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.opentelemetry.extension.kotlin.asContextElement
import kotlinx.coroutines.withContext

class TracingSpec :
    FunSpec({
        test("a call is a child of its coroutine's span") {
            val recording = Recording()
            val openTelemetry = recording.sdk
            val span = recording.newParent()
            troubledServer().use { server ->
                val url = server.url()
                val client = HttpClient { BerthTelemetry(openTelemetry).installOn(this) }
                withContext(span.asContextElement()) { client.get(url) }
                client.close()
            }
            recording.spans().single().parentSpanId shouldBe span.spanContext.spanId
        }
    })
