package dev.berth.recipes.moving

import dev.berth.futures.FutureClient
import dev.berth.message.HttpException
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await
import java.net.URI
import kotlin.time.Duration

class MovingSpec :
    FunSpec({
        val server = autoClose(JettyServer())
        val futures = autoClose(FutureClient.builder().build())

        test("OkHttp's times are accepted, and its zero for no timeout is not") {
            withOkHttpTimes().use { client ->
                client.get(server.url()).text() shouldBe "hello"
                shouldThrow<IllegalArgumentException> { client.derive { readTimeout = Duration.ZERO } }
            }
        }

        test("a timeout is told from other failures by its kind") {
            ScriptedServer { awaitEof() }.serving { client -> textUnlessSlow(client, url()) shouldBe null }
            ScriptedServer.answering { respond(if (it.target == "/") 200 else 404, "quick") }.serving { client ->
                textUnlessSlow(client, url("/")) shouldBe "quick"
                shouldFail(HttpException.Kind.STATUS) { textUnlessSlow(client, url("/gone")) }
            }
        }

        test("a blocking POST gives the answer's text") {
            JavaMoving.postJson(futures, server.url("/echo"), "{}") shouldBe "{}"
        }

        test("a literal client returns a redirect") {
            JavaMoving.patientAndLiteral().use { it.get(server.url("/redirect/1")).await().status / 100 shouldBe 3 }
        }

        test("responses come in the order of their URIs") {
            val uris = listOf("/echo", "/redirect/1").map { URI(server.url(it)) }
            JavaMoving.getAll(futures, uris).map { it.history.size } shouldBe listOf(0, 1)
        }
    })
