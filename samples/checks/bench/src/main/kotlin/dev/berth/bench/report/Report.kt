package dev.berth.bench.report

import dev.berth.bench.CacheGrowth
import dev.berth.bench.FEW_CALLS
import dev.berth.bench.IDLE_TIME
import dev.berth.bench.IdleCost
import dev.berth.bench.MANY_CALLS
import dev.berth.bench.Results
import dev.berth.bench.Rounds
import dev.berth.bench.Row
import dev.berth.bench.Sample
import dev.berth.bench.Scenario
import dev.berth.bench.Waiting
import dev.berth.bench.faults.Timeline
import dev.berth.bench.median
import java.util.Locale

/** The ratios, then a table for each scenario that has run, in Markdown. */
internal fun report(results: Results, conditions: String): String {
    val sections = Scenario.entries.filter { results.rows(it).isNotEmpty() }.map { section(it, results) }
    val parts = listOf("### Ratios", ratioTable(ratios(results))) + sections + conditions
    return parts.joinToString("\n\n", postfix = "\n")
}

internal fun ratioTable(ratios: List<Ratios>): String {
    val head = listOf("Load", "Figure", "Beside", "Wanted", "By default", "On the engine's threads")
    val lines = ratios.map { line ->
        with(line.comparison) {
            fun cell(ratio: Double?) = format("%.2fx", ratio) + if (ratio == null || isMetBy(ratio)) "" else ", missed"
            val bound = "${if (figure.isCost) "≤" else "≥"} ${wanted}x"
            listOf(line.load, figure.title, line.peer, bound, cell(line.byDefault), cell(line.onEngine))
        }
    }
    return markdown(listOf(head, head.map { "---" }) + lines)
}

internal fun section(scenario: Scenario, results: Results): String = "### ${scenario.title}\n\n" + when (scenario) {
    Scenario.WAITING -> waitingTable(results.waiting)
    Scenario.START -> startTable(results.startMillis)
    Scenario.IDLE -> idleTable(results.idle)
    Scenario.CACHE_GROWTH -> growthTable(results.cacheGrowth)
    Scenario.BAD_DAY -> timelineTable(results.badDay)
    Scenario.HEDGING -> timelineTable(results.hedging, "Requests" to { whole(it.requests) })
    else -> rateTable(results.rates.getValue(scenario))
}

internal fun rateTable(rows: List<Row<Rounds>>): String = table(
    rows.sortedByDescending { it.figures?.rate },
    "Requests/s" to { whole(it.rate) },
    "Spread" to { "${whole(it.spread.start)} to ${whole(it.spread.endInclusive)}" },
    "p50 µs" to { whole(it.median(Sample::p50Micros)) },
    "p99 µs" to { whole(it.median(Sample::p99Micros)) },
    "CPU µs a request" to { format("%,.1f", it.median(Sample::cpuMicros)) },
    "nginx busy" to { format("%.0f%%", it.median(Sample::serverLoad)?.times(100)) },
    "Bytes allocated a request" to { whole(it.median(Sample::allocatedBytes)) },
    "Threads" to { whole(it.median(Sample::threads)) },
    "Connections" to { whole(it.median(Sample::connections)) },
    "Warm-up" to { it.warmUp?.toString().orEmpty() },
)

private fun waitingTable(rows: List<Row<Waiting>>): String = table(
    rows.sortedBy { it.figures?.many?.bytesPerCall },
    "Threads at ${whole(FEW_CALLS)}" to { whole(it.few.threads) },
    "Threads at ${whole(MANY_CALLS)}" to { whole(it.many.threads) },
    "KiB a call at ${whole(FEW_CALLS)}" to { format("%.1f", it.few.bytesPerCall / 1024) },
    "KiB a call at ${whole(MANY_CALLS)}" to { format("%.1f", it.many.bytesPerCall / 1024) },
)

private fun startTable(rows: List<Row<List<Double>>>): String = table(
    rows.sortedBy { it.figures?.median() },
    "Milliseconds" to { whole(it.median()) },
    "Spread" to { "${whole(it.min())} to ${whole(it.max())}" },
)

private fun idleTable(rows: List<Row<IdleCost>>): String = table(
    rows.sortedBy { it.figures?.threadMillis },
    "CPU ms of Java threads in $IDLE_TIME" to { format("%.2f", it.threadMillis) },
    "CPU ms of the process" to { whole(it.processMillis) },
    "Threads" to { whole(it.threads) },
)

private fun growthTable(rows: List<Row<CacheGrowth>>): String = table(
    rows,
    "First call after opening, ms" to { format("%.1f", it.firstCallMillis) },
    "A hit, µs" to { whole(it.hitMicros) },
)

private fun timelineTable(rows: List<Row<Timeline>>, vararg more: Pair<String, (Timeline) -> String>): String = table(
    rows,
    "p50 ms" to { format("%,.1f", it.millisAt(0.5)) },
    "p99 ms" to { format("%,.1f", it.millisAt(0.99)) },
    "p99.9 ms" to { format("%,.1f", it.millisAt(0.999)) },
    "Failed calls" to { whole(it.failed) },
    "Calls" to { whole(it.calls.size) },
    *more,
)

private fun <T : Any> table(rows: List<Row<T>>, vararg columns: Pair<String, (T) -> String>): String {
    val head = listOf(listOf("Client") + columns.map { it.first }, listOf("---") + columns.map { "---:" })
    val body = rows.sortedBy { it.failure != null }.map { row ->
        val cells = row.figures?.let { figures -> columns.map { (_, cell) -> cell(figures) } }
        listOf(row.name) + (cells ?: (listOf("Failed: ${row.failure}") + List(columns.size - 1) { "" }))
    }
    return markdown(head + body)
}

private fun markdown(lines: List<List<String>>) = lines.joinToString("\n") { cells ->
    cells.joinToString(" | ", "| ", " |") { it.replace("|", "\\|").replace(Regex("\\s+"), " ") }
}

internal fun whole(value: Number?) = format("%,.0f", value?.toDouble())

internal fun format(pattern: String, value: Double?) = value?.let { pattern.format(Locale.ROOT, it) }.orEmpty()
