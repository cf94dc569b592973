package dev.berth.recipes.requests

import dev.berth.message.HttpException
import dev.berth.recipes.fileWith
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.nio.file.Files

class ResponsesSpec :
    FunSpec({
        test("a log arrives line by line") {
            ScriptedServer.answering { respond(200, "one\r\ntwo\n") }.serving { client ->
                buildList { followLog(client, url()) { add(it) } } shouldBe listOf("one", "two")
            }
        }

        test("a body is saved, and an error page is not") {
            JettyServer().serving { client ->
                val file = fileWith("old")
                save(client, url("/chunked/100000"), file) shouldBe 100_000
                shouldFail(HttpException.Kind.STATUS) { save(client, url("/status/404"), file) }
                Files.readAllBytes(file) shouldBe JettyRoutes.content(100_000)
            }
        }

        test("the steps read only a body that is wanted") {
            JettyServer().serving { client ->
                readIfFound(client, url())?.decodeToString() shouldBe "hello"
                readIfFound(client, url("/redirect/1")) shouldBe null
            }
        }
    })
