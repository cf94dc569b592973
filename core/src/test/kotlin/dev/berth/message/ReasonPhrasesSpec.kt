package dev.berth.message

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class ReasonPhrasesSpec :
    FunSpec({
        test("gives the phrases of RFC 9110") {
            listOf(200, 404, 413, 422).map(::reasonPhrase) shouldBe
                listOf("OK", "Not Found", "Content Too Large", "Unprocessable Content")
        }

        test("has none for an unassigned code") {
            for (status in listOf(-1, 0, 299, 306, 418, 600)) reasonPhrase(status) shouldBe null
        }
    })
