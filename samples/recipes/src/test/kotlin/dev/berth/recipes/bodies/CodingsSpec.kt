package dev.berth.recipes.bodies

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldEndWith
import java.util.zip.GZIPInputStream

class CodingsSpec :
    FunSpec({
        test("a coding of one's own is offered and decoded") {
            val inverted = "9796".hexToByteArray()
            ScriptedServer.answering { respond(200, inverted, "Content-Encoding: inverted") }.use { server ->
                invertingClient().use { it.get(server.url()).text() } shouldBe "hi"
                server.requests.single().header("Accept-Encoding") shouldEndWith ", inverted"
            }
        }

        test("a request goes in gzip") {
            ScriptedServer.answering { respond() }.serving { client ->
                postCompressed(client, url(), "a,b")
                GZIPInputStream(requests.single().body.inputStream()).readAllBytes().decodeToString() shouldBe "a,b"
            }
        }
    })
