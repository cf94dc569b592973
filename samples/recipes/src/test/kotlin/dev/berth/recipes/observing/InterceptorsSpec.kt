package dev.berth.recipes.observing

import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import io.kotest.matchers.string.shouldStartWith
import java.util.concurrent.CopyOnWriteArrayList

class InterceptorsSpec :
    FunSpec({
        test("a refused token is refreshed, even through the only slot") {
            ScriptedServer.answering { request ->
                respond(if (request.header("Authorization") == "Bearer old") 401 else 200, "new")
            }.serving({ slotsPerHost = 1 }) { client ->
                val signedIn = withToken(client) { refresh -> if (refresh) client.get(url("/token")).text() else "old" }
                signedIn.get(url()).status shouldBe 200
                requests.map { it.header("Authorization") } shouldBe listOf("Bearer old", null, "Bearer new")
            }
        }

        test("an interceptor answers without the network") {
            ScriptedServer.answering { respond() }.serving { client ->
                answering(client, "canned").get(url()).text() shouldBe "canned"
                accepted shouldBe 0
            }
        }

        test("a log follows the call and holds no secret") {
            JettyServer().serving { client ->
                val log = CopyOnWriteArrayList<String>()
                logging(client) { log += it }.get(url("/?key=secret"))
                log.first() shouldStartWith "CALL_STARTED ${url("/?key=***")}"
                log.filter { it.startsWith("CALL_ENDED") } shouldHaveSize 1
                log.joinToString() shouldNotContain "secret"
            }
        }
    })
