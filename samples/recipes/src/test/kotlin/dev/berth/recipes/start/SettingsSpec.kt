package dev.berth.recipes.start

import dev.berth.message.HttpException
import dev.berth.testing.JettyServer
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class SettingsSpec :
    FunSpec({
        test("a call has the settings of both its clients") {
            JettyServer().use { server ->
                threeLevels(server.url("/echo")).headers["Echo-Header-User-Agent"] shouldBe "shop/2.1"
                shouldFail(HttpException.Kind.BODY_TOO_LARGE) { threeLevels(server.url("/bytes/1025")) }
            }
        }
    })
