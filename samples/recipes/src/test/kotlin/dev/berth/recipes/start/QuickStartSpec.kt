package dev.berth.recipes.start

import dev.berth.recipes.printedBy
import dev.berth.testing.JettyServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class QuickStartSpec :
    FunSpec({
        test("both first programs print the page") {
            JettyServer().use { server ->
                printedBy { printPage(server.url()) } shouldBe "hello"
                printedBy { JavaQuickStart.printPage(server.url()) } shouldBe "hello"
            }
        }
    })
