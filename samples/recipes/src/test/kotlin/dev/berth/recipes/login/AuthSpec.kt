package dev.berth.recipes.login

import dev.berth.futures.FutureClient
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class AuthSpec :
    FunSpec({
        fun api() = ScriptedServer.answering { request ->
            respond(200, request.header("Authorization") ?: request.text.substringAfter('='))
        }

        test("Basic goes out with the first request") {
            api().serving { client -> getAs(client, url(), "a", "b").text() shouldBe "Basic YTpi" }
        }

        test("a token is fetched from the origin that it is for") {
            api().use { server ->
                apiClient(server.url(""), "k").use { it.get(server.url()).text() shouldBe "Bearer k" }
                FutureClient.builder().slotsPerHost(1).build().use {
                    JavaAuth.signedIn(it, server.url(""), "j").get(server.url()).await().text() shouldBe "Bearer j"
                }
            }
        }
    })
