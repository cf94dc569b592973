package dev.berth.recipes.pool

import dev.berth.testing.JettyServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class ThreadsSpec :
    FunSpec({
        test("both faces call from the engine's threads") {
            JettyServer().serving { client ->
                statuses(client, listOf(url(), url("/status/404"))) shouldBe listOf(200, 404)
                JavaThreads.withoutHandOver().use { it.get(url()).join().text() } shouldBe "hello"
            }
        }
    })
