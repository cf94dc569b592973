package dev.berth.recipes

import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private const val SHOP = "http://127.0.0.1:1"

class FakingSpec :
    FunSpec({
        test("a fake answers and fails without the network, in Kotlin") {
            fakeShop().use { shop ->
                shop.get(SHOP).run { headers["Shop"] + text() } shouldBe "fake[]"
                val failure = shouldFail(HttpException.Kind.TIMEOUT, "is slow") { shop.get("$SHOP/slow?key=secret") }
                failure.redactedUrl shouldBe "$SHOP/slow?key=***"
                failure.serverMayHaveActed shouldBe true
            }
        }

        test("and in Java") {
            JavaFaking.fakeShop().use { shop ->
                shop.execute(Request(SHOP)).run { headers["Shop"] + text() } shouldBe "fake[]"
                shouldFail(HttpException.Kind.TIMEOUT, "is slow") { shop.execute(Request("$SHOP/slow")) }
            }
        }
    })
