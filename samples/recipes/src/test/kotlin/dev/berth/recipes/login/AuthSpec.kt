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

        test("client credentials fetch a token for their scope") {
            ScriptedServer.answering { request ->
                val isLogin = request.text == "grant_type=client_credentials&scope=orders"
                respond(200, if (isLogin) """{"access_token": "t"}""" else request.header("Authorization").orEmpty())
            }.serving { client -> asService(client, url(""), url("/token"), "k").get(url()).text() shouldBe "Bearer t" }
        }

        test("a signer in Java sees the body") {
            ScriptedServer.answering { respond(200, it.header("X-Signature").orEmpty()) }.serving { client ->
                client.post(url()) {
                    auth(JavaBodySigner.signingWith { String(it).reversed() })
                    body("abc")
                }.text() shouldBe "cba"
            }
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
