package dev.berth.recipes.live

import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class UpgradesSpec :
    FunSpec({
        test("an upgraded connection echoes") {
            ScriptedServer.answering {
                send("HTTP/1.1 101 OK\r\nUpgrade: echo\r\n\r\n")
                input.transferTo(output)
            }.servingBoth { client, futures ->
                echoOnce(client, url(), 7) shouldBe 7
                JavaUpgrades.echoOnce(futures, url(), 8) shouldBe 8
            }
        }
    })
