package dev.berth.chain

import dev.berth.mock.MockTransport
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlin.time.Duration.Companion.milliseconds

class RetryBudgetSpec :
    FunSpec({
        test("in an outage, retries stop at the reserve and what calls earn, for that origin alone") {
            val mock = MockTransport().apply { on("GET", "/").respond(503) }
            withClient({
                mockTransport = mock
                retryBudget = RetryBudget(ratio = 0.1, reserve = 5)
                maxRetries = 3
                retryDelay = 1.milliseconds
            }) { client ->
                repeat(101) { client.get("http://a.test").status shouldBe 503 }
                mock.requests.size shouldBe 101 + 5 + 10
                client.get("http://b.test")
                mock.requests.count { it.url.host == "b.test" } shouldBe 4
            }
        }

        test("a budget that could not work is refused") {
            shouldThrow<IllegalArgumentException> { RetryBudget(ratio = Double.NaN) }
            shouldThrow<IllegalArgumentException> { RetryBudget(reserve = 0) }
        }
    })
