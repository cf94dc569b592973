package dev.berth.recipes.faking

import dev.berth.message.HttpException
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class FakingSpec :
    FunSpec({
        test("a mock fails and then answers, in Kotlin") {
            testOrdering()
        }

        test("a mock answers, fails and echoes, in Java") {
            val mock = JavaFaking.mockShop()
            JavaFaking.clientOf(mock).use { shop ->
                shop.get("orders").await().text() shouldBe "[]"
                shouldFail(HttpException.Kind.TIMEOUT) { shop.get("slow").await() }.serverMayHaveActed shouldBe true
                shop.post("echo") { it.body("tea") }.await().text() shouldBe "tea"
                shouldFail(HttpException.Kind.INVALID_REQUEST, "GET /v1/orders") { shop.get("other").await() }
            }
            mock.requests.map { it.method } shouldBe listOf("GET", "GET", "POST", "GET")
            JavaFaking.hasEchoed(mock, "tea") shouldBe true
        }
    })
