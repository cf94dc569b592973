package dev.berth.recipes.live

import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class WebSocketsSpec :
    FunSpec({
        test("prices are shown until the server closes") {
            priceFeed("\u0081\u000242\u0088\u0002\u0003\u00E8").serving { client ->
                val prices = mutableListOf<String>()
                followPrices(client, "ws://127.0.0.1:$port/", prices::add)?.code shouldBe 1000
                prices shouldBe listOf("42")
            }
        }
    })
