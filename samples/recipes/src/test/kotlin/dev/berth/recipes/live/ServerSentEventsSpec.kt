package dev.berth.recipes.live

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.toList

class ServerSentEventsSpec :
    FunSpec({
        test("events are picked by type, and a POST ends with its response") {
            ScriptedServer.answering {
                respond(200, "data: a\n\nevent: headline\ndata: b\n\n", "Content-Type: text/event-stream")
            }.serving { client ->
                headlines(client, url()).first() shouldBe "b"
                streamAnswer(client, url(), "why").toList() shouldBe listOf("a", "b")
                requests.map { it.text } shouldBe listOf("", "why")
            }
        }
    })
