package dev.berth.bench

import java.util.Locale

/** A Markdown table of medians, fastest first. */
internal fun table(rows: List<Row>): String {
    val berth = rows.find { it.name == "berth" }
    val columns = listOf<Pair<String, (Row) -> String>>(
        "Client" to { it.name },
        "Requests/s" to { whole(it.rate) },
        "Spread" to { row -> row.samples.map { it.rate }.let { "${whole(it.min())} to ${whole(it.max())}" } },
        "Berth's rate to this" to { format("%.2fx", berth?.rate?.div(it.rate)) },
        "p50 µs" to { whole(it.median(Sample::p50Micros)) },
        "p99 µs" to { whole(it.median(Sample::p99Micros)) },
        "CPU µs a request" to { format("%.1f", it.median(Sample::cpuMicros)) },
        "Bytes allocated a request" to { whole(it.median(Sample::allocatedBytes)) },
        "Threads" to { whole(it.median(Sample::threads)) },
        "Warm-up" to { it.warmUp?.toString().orEmpty() },
    )
    val head = listOf(columns.map { it.first }, listOf("---") + columns.drop(1).map { "---:" })
    val body = rows.sortedByDescending { it.rate }.map { row -> columns.map { (_, cell) -> cell(row) } }
    return (head + body).joinToString("\n") { it.joinToString(" | ", "| ", " |") }
}

internal fun whole(value: Double?) = format("%,.0f", value)

private fun format(pattern: String, value: Double?) = value?.let { pattern.format(Locale.ROOT, it) }.orEmpty()
