package dev.berth.bench.report

import dev.berth.bench.BERTH
import dev.berth.bench.CEILINGS
import dev.berth.bench.Rounds
import dev.berth.bench.Row
import dev.berth.bench.Scenario

private const val MARGIN = 20
private const val PANEL_WIDTH = 430
private const val LABEL_WIDTH = 120
private const val BAR_WIDTH = 225
private const val LINE = 20

// The chart brings its own background, so that it reads the same on light and dark pages.
private const val STYLE = """<style>
text { font-family: Helvetica, Arial, sans-serif; font-size: 12px; fill: #1f2328 }
.title { font-size: 13px; font-weight: bold }
.page { fill: #ffffff; stroke: #d0d7de }
.berth { fill: #2f81f7 } .peer { fill: #9aa4af } .ceiling { fill: none; stroke: #9aa4af } .spread { stroke: #1f2328 }
</style>"""

/** An SVG image with a panel of bars for each scenario. */
internal fun chart(rates: Map<Scenario, List<Row<Rounds>>>): String {
    var top = MARGIN + 2 * LINE
    // Panels of like height share a line.
    val panels = rates.entries.sortedBy { it.key == Scenario.PIPELINING }.chunked(2).flatMap { pair ->
        pair.mapIndexed { column, (scenario, rows) ->
            """<g transform="translate(${MARGIN + column * PANEL_WIDTH} $top)">${panel(scenario, rows)}</g>"""
        }.also { top += (pair.maxOf { it.value.size } + 2) * LINE }
    }
    val width = 2 * (MARGIN + PANEL_WIDTH)
    val height = top - LINE
    val legend = "Requests a second; longer is better. A line spans the rounds. Hollow bars are load generators in C."
    return listOf(
        """<svg xmlns="http://www.w3.org/2000/svg" width="$width" height="$height" viewBox="0 0 $width $height">""",
        "<title>Requests a second, by scenario and client</title>",
        STYLE,
        """<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6"/>""",
        """<text x="$MARGIN" y="${MARGIN + 8}">$legend</text>""",
    ).plus(panels).joinToString("\n", postfix = "\n</svg>\n")
}

private fun panel(scenario: Scenario, rows: List<Row<Rounds>>): String {
    val scale = BAR_WIDTH / rows.maxOf { it.figures?.spread?.endInclusive ?: 0.0 }
    val bars = rows.sortedByDescending { it.figures?.rate }.mapIndexed { index, row ->
        val label = """<text x="-8" y="4" text-anchor="end">${row.name}</text>"""
        val bar = row.figures?.let { bar(row.name, it, scale) } ?: """<text y="4">failed</text>"""
        """<g transform="translate($LABEL_WIDTH ${(index + 1) * LINE})">$label$bar</g>"""
    }
    return (listOf("""<text class="title">${scenario.title}</text>""") + bars).joinToString("\n")
}

private fun bar(name: String, rounds: Rounds, scale: Double): String {
    fun x(rate: Double) = format("%.1f", rate * scale)
    val kind = when {
        name.startsWith(BERTH) -> "berth"
        name in CEILINGS -> "ceiling"
        else -> "peer"
    }
    val end = x(rounds.spread.endInclusive)
    return """<rect class="$kind" y="-7" width="${x(rounds.rate)}" height="14"/>""" +
        """<line class="spread" x1="${x(rounds.spread.start)}" x2="$end"/>""" +
        """<text x="$end" dx="6" y="4">${whole(rounds.rate)}</text>"""
}
