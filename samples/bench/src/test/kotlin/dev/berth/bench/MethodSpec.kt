package dev.berth.bench

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain

private const val WRK_OUTPUT = """
  Latency Distribution
     50%  812.00us
     99%    2.50ms
Requests/sec:  1234.50
"""

class MethodSpec :
    FunSpec({
        test("a wrong status or body stops the caller and is not counted") {
            for ((status, body) in listOf(500 to "abc", 200 to "abd", 200 to "ab")) {
                val caller = Caller(0, "abc".toByteArray(), System.nanoTime() + PATIENCE.inWholeNanoseconds)
                caller.begin() shouldBe true
                caller.end(status, body.toByteArray())
                caller.begin() shouldBe false
                caller.done.isCompletedExceptionally shouldBe true
                caller.latencies.totalCount shouldBe 0
            }
        }

        test("steady means a flat rate and a quiet compiler, for long enough") {
            isSteady(List(6) { WarmUpSecond(100.0, 0) }) shouldBe true
            isSteady(List(5) { WarmUpSecond(100.0, 0) }) shouldBe false
            isSteady(List(6) { WarmUpSecond(100.0 + 5 * it, 0) }) shouldBe false
            isSteady(List(6) { WarmUpSecond(100.0, 400) }) shouldBe false
        }

        test("the table has medians, the spread and the ratio, fastest first") {
            val berth = listOf(3000.0, 1000.0, 1500.0).map { Sample(it, 10.0, 20.0, 1.5, 300.0, 9) }
            val wrk = listOf(2000.0, 4000.0).map { Sample(it, 5.0, 6.0) }
            table(listOf(Row("berth", WarmUp(25, false), berth), Row(WRK, null, wrk))).lines().drop(2) shouldBe listOf(
                "| wrk | 3,000 | 2,000 to 4,000 | 0.50x | 5 | 6 |  |  |  |  |",
                "| berth | 1,500 | 1,000 to 3,000 | 1.00x | 10 | 20 | 1.5 | 300 | 9 | 25 s, not steady |",
            )
        }

        test("wrk's figures are read in any unit, and its errors fail the run") {
            parseWrk(WRK_OUTPUT) shouldBe Sample(1234.5, 812.0, 2500.0)
            shouldThrow<IllegalStateException> { parseWrk(WRK_OUTPUT + "Non-2xx or 3xx responses: 3") }
                .message shouldContain "Non-2xx"
        }
    })
