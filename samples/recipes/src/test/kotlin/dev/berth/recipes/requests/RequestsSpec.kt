package dev.berth.recipes.requests

import dev.berth.recipes.fileWith
import dev.berth.testing.JettyServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.flowOf

class RequestsSpec :
    FunSpec({
        test("a POST carries its query, headers and body") {
            JettyServer().serving { client ->
                val echo = createUser(client, url("/echo"))
                echo.headers["Echo-Target"] shouldBe "/echo?team=R%26D"
                echo.headers["Echo-Header-Content-Type"] shouldBe "application/json"
                echo.headers["Echo-Header-User-Agent"] shouldBe null
                echo.text() shouldBe """{"name":"Ada"}"""
            }
        }

        test("a file goes up with its length") {
            JettyServer().serving { client ->
                val echo = uploadFile(client, url("/echo"), fileWith("content"))
                echo.headers["Echo-Header-Content-Length"] shouldBe "7"
                echo.text() shouldBe "content"
            }
        }

        test("a writer's rows go up in chunks") {
            JettyServer().serving { client ->
                val echo = uploadRows(client, url("/echo"), flowOf("a,1", "b,2"))
                echo.transfer.requestHeaders["Transfer-Encoding"] shouldBe "chunked"
                echo.text() shouldBe "a,1\nb,2\n"
            }
        }
    })
