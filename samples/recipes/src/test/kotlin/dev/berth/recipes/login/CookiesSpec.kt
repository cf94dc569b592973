package dev.berth.recipes.login

import dev.berth.testing.ScriptedServer
import dev.berth.testing.withClient
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe

class CookiesSpec :
    FunSpec({
        fun site() = ScriptedServer.answering { respond(200, it.header("Cookie") ?: "stranger", "Set-Cookie: id=7") }

        test("a saved cookie reaches the next client") {
            val file = tempdir().toPath().resolve("cookies.txt")
            site().use { site -> List(2) { visitWithSavedCookies(site.url(), file) } } shouldBe
                listOf("stranger", "id=7")
        }

        test("a cookie that Java added is sent") {
            site().use { site ->
                withClient({ cookieJar = JavaCookies.germanJar(site.host) }) { client ->
                    client.get(site.url()).text() shouldBe "language=de"
                }
            }
        }
    })
