package dev.berth.recipes.pool

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.comparables.shouldBeLessThanOrEqualTo
import io.kotest.matchers.shouldBe

class PoolSpec :
    FunSpec({
        test("connections are retired by use and by status") {
            ScriptedServer.answering { respond(if (it.target == "/busy") 503 else 200) }.use { server ->
                rotatingClient().use { client ->
                    repeat(125) { client.get(server.url()) }
                    server.requests.groupBy { it.connection }.map { it.value.size } shouldBe listOf(50, 50, 25)
                    client.get(server.url("/busy")).transfer.isConnectionKept shouldBe false
                }
            }
        }

        test("many calls share few connections") {
            ScriptedServer.answering { respond(200, it.target) }.serving({ slotsPerHost = 4 }) { client ->
                val paths = List(40) { "/$it" }
                fetchAll(client, paths.map { url(it) }).map { it.text() } shouldBe paths
                accepted shouldBeLessThanOrEqualTo 4
            }
        }
    })
