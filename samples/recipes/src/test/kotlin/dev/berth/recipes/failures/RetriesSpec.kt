package dev.berth.recipes.failures

import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class RetriesSpec :
    FunSpec({
        test("a GET is tried again after a 503, and a POST is not") {
            var count = 0
            ScriptedServer.answering { respond(if (++count % 2 == 1) 503 else 200) }.servingBoth { client, futures ->
                patient(client).get(url()).status shouldBe 200
                JavaRetries.patient(futures).get(url()).await().status shouldBe 200
                patient(client).post(url()).status shouldBe 503
                requests.size shouldBe 5
            }
        }
    })
