package dev.berth.bench.report

import dev.berth.bench.BERTH
import dev.berth.bench.BERTH_JAVA
import dev.berth.bench.BERTH_ONE_THREAD
import dev.berth.bench.FEW_CALLS
import dev.berth.bench.IDLE_TIME
import dev.berth.bench.MANY_CALLS
import dev.berth.bench.OKHTTP_ASYNC
import dev.berth.bench.OKHTTP_BLOCKING
import dev.berth.bench.PEERS
import dev.berth.bench.Results
import dev.berth.bench.Rounds
import dev.berth.bench.Row
import dev.berth.bench.Sample
import dev.berth.bench.Scenario
import dev.berth.bench.UNPIPELINED
import dev.berth.bench.Waiting
import dev.berth.bench.median
import dev.berth.bench.of

internal data class Target(val goal: String, val measured: String, val verdict: String)

/** What Berth aims for in [scenario], judged by [results] alone. */
internal fun targets(scenario: Scenario, results: Results): List<Target> {
    val rates = Comparison(scenario, results.rates[scenario].orEmpty())
    return when (scenario) {
        Scenario.GET -> listOf(
            rates.atLeast(1.2, "the fastest peer", PEERS),
            rates.onOneThread(1.2),
            rates.atLeast(2.0, "async OkHttp", setOf(OKHTTP_ASYNC)),
            rates.leastCpu(),
            rates.atLeast(0.9, "the Kotlin rate, through Java futures", setOf(BERTH), subject = BERTH_JAVA),
        )

        Scenario.SINGLE -> listOf(
            rates.atLeast(1.0, "the fastest async peer", PEERS - OKHTTP_BLOCKING),
            rates.atLeast(0.9, "blocking OkHttp", setOf(OKHTTP_BLOCKING)),
        )

        Scenario.TLS, Scenario.POST, Scenario.HTTP2 ->
            listOf(rates.atLeast(1.1, "the fastest peer", PEERS), rates.onOneThread(1.1))

        Scenario.LARGE -> listOf(rates.atLeast(1.4, "the fastest peer", PEERS))

        Scenario.PIPELINING -> listOf(rates.atLeast(2.0, "the rate without it, at depth 16", setOf(UNPIPELINED)))

        Scenario.WAITING -> waitingTargets(results.waiting.of(BERTH))

        Scenario.START -> listOf(startTarget(results.startMillis))

        Scenario.IDLE -> listOf(
            judge("No measurable CPU: under 1 ms in $IDLE_TIME", results.idle.of(BERTH)?.threadMillis, "%.2f ms") {
                it < 1
            },
        )
    }
}

private fun waitingTargets(berth: Waiting?) = listOf(
    judge("At most 16 threads at ${whole(MANY_CALLS)}", berth?.many?.threads?.toDouble(), "%.0f") { it <= 16 },
    judge("At most 16 KiB a call", berth?.many?.bytesPerCall?.div(1024), "%.1f KiB") { it <= 16 },
    judge(
        "Linear: at most 1.1x the memory a call at ${whole(FEW_CALLS)}",
        berth?.run { many.bytesPerCall / few.bytesPerCall },
        "%.2fx",
    ) { it <= 1.1 },
)

private fun startTarget(rows: List<Row<List<Double>>>): Target {
    val ratio = rows.of(OKHTTP_BLOCKING)?.let { rows.of(BERTH)?.median()?.div(it.median()) }
    return judge("No slower than OkHttp", ratio, "%.2fx its time") { it <= 1 }
}

private fun judge(goal: String, value: Double?, pattern: String, absent: String = "", isMet: (Double) -> Boolean) =
    when (value) {
        null -> Target(goal, "", "not measured")
        else -> Target(goal, format(pattern, value), (if (isMet(value)) "met" else "missed") + absent)
    }

private class Comparison(private val scenario: Scenario, private val rows: List<Row<Rounds>>) {
    fun atLeast(factor: Double, whom: String, others: Set<String>, subject: String = BERTH): Target {
        val best = figures(others) { it.rate }.maxByOrNull { it.value }
        val ratio = best?.let { rows.of(subject)?.rate?.div(it.value) }
        return judge("${factor}x $whom", ratio, "%.2fx ${best?.key}", absent(others)) { it >= factor }
    }

    fun onOneThread(factor: Double): Target =
        atLeast(factor, "the fastest peer, with all callers on one thread", PEERS, BERTH_ONE_THREAD)

    fun leastCpu(): Target {
        val best = figures(PEERS) { it.median(Sample::cpuMicros) }.minByOrNull { it.value }
        val ratio = best?.let { rows.of(BERTH)?.median(Sample::cpuMicros)?.div(it.value) }
        return judge("The least CPU a request", ratio, "%.2fx ${best?.key}", absent(PEERS)) { it < 1 }
    }

    private fun figures(names: Set<String>, figure: (Rounds) -> Double?): Map<String, Double> =
        names.mapNotNull { name -> rows.of(name)?.let(figure)?.let { name to it } }.toMap()

    // A peer that failed or was not picked might have been the best.
    private fun absent(names: Set<String>): String {
        val absent = names.filter { scenario.admits(it) && rows.of(it) == null }
        return if (absent.isEmpty()) "" else ", without ${absent.joinToString()}"
    }
}
