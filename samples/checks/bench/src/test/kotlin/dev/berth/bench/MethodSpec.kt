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

private const val H2LOAD_OUTPUT = """
finished in 2.00s, 1234.50 req/s, 1.00MB/s
requests: 2469 total, 2533 started, 2469 done, 2469 succeeded, 0 failed, 0 errored, 0 timeout
status codes: 2469 2xx, 0 3xx, 0 4xx, 0 5xx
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
                caller.latencies?.totalCount shouldBe 0
            }
        }

        test("steady means a flat rate and a quiet compiler, for long enough") {
            isSteady(List(6) { WarmUpStep(100.0, 0.0) }) shouldBe true
            isSteady(List(5) { WarmUpStep(100.0, 0.0) }) shouldBe false
            isSteady(List(6) { WarmUpStep(100.0 + 5 * it, 0.0) }) shouldBe false
            isSteady(List(6) { WarmUpStep(100.0, 0.4) }) shouldBe false
        }

        test("too many connections fail a row, and so do too few") {
            Workload(64).checkConnections(64)
            for ((workload, used) in listOf(Workload(64) to 65, Workload(64) to 5, Workload(64, 4) to 3)) {
                shouldThrow<IllegalStateException> { workload.checkConnections(used) }
                    .message shouldContain "used $used connections"
            }
        }

        test("h2load's rate is read, and its errors fail its row") {
            parseH2load(H2LOAD_OUTPUT) shouldBe Sample(1234.5)
            shouldThrow<IllegalStateException> { parseH2load(H2LOAD_OUTPUT.replace("0 5xx", "7 5xx")) }
                .message shouldContain "7 5xx"
        }

        test("wrk's figures are read in any unit, and its errors fail its row") {
            parseWrk(WRK_OUTPUT) shouldBe Sample(1234.5, 812.0, 2500.0)
            shouldThrow<IllegalStateException> { parseWrk(WRK_OUTPUT + "Non-2xx or 3xx responses: 3") }
                .message shouldContain "Non-2xx"
        }
    })
