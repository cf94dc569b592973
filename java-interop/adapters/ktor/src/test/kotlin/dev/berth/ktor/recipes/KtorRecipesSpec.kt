package dev.berth.ktor.recipes

import dev.berth.HttpClient
import dev.berth.ktor.Note
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.ktor.client.call.body
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsText

class KtorRecipesSpec : FunSpec() {
    init {
        test("the JSON client reads a value") {
            ScriptedServer.answering { respond(200, """{"text":"hi"}""", "Content-Type: application/json") }.use {
                jsonClient().use { client -> client.get(it.url()).body<Note>() shouldBe Note("hi") }
            }
        }

        test("a relative URL reaches the mock below the base URL") {
            apiClient().use { userName(mocked(it), 7) shouldBe "Ada" }
        }

        test("a Berth client of one's own answers for Ktor") {
            val mock = MockTransport().apply { on("GET", "/").respond(200, "mocked") }
            HttpClient { mockTransport = mock }.use { berth ->
                ktorOn(berth).use { it.get("http://localhost/").bodyAsText() shouldBe "mocked" }
            }
        }
    }
}
