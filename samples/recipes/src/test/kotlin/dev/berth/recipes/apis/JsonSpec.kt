package dev.berth.recipes.apis

import com.fasterxml.jackson.databind.ObjectMapper
import dev.berth.message.HttpException
import dev.berth.recipes.servingBoth
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.future.await

class JsonSpec :
    FunSpec({
        val mapper = ObjectMapper()

        fun answering(body: String) = ScriptedServer.answering { respond(200, body) }

        test("a value goes there and back, by the client's Json") {
            JettyServer().serving { client ->
                register(client, url("/echo"), User("Zoë")) shouldBe User("Zoë")
                withDefaultsWritten(client).post(url("/echo")) { json(User("a")) }.text() shouldContain "none"
            }
        }

        test("Jackson sends and reads a value") {
            JettyServer().servingBoth { _, futures ->
                val member = JavaJson.Member().apply { name = "Zoë" }
                JavaJson.register(futures, mapper, url("/echo"), member).name shouldBe "Zoë"
            }
            answering("""{"name":"a"}""").servingBoth { _, futures ->
                JavaJson.fetch(futures, mapper, url()).await().name shouldBe "a"
            }
        }

        test("an HTML page explains itself") {
            answering("<h1>Sign in</h1>").servingBoth { client, futures ->
                shouldFail(HttpException.Kind.DECODING, "Sign in") { register(client, url(), User("a")) }
                shouldFail(HttpException.Kind.DECODING, "Sign in") { JavaJson.fetch(futures, mapper, url()).await() }
            }
        }

        test("JSON Lines arrive one by one") {
            answering("{\"name\":\"a\"}\r\n\r\n{\"name\":\"b\"}").servingBoth { client, futures ->
                val names = mutableListOf<String>()
                eachUser(client, url()) { names += it.name }
                JavaJson.each(futures, mapper, url()) { names += it.name }.await()
                names shouldBe listOf("a", "b", "a", "b")
            }
        }
    })
