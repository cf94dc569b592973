package dev.berth.bench.report

import dev.berth.bench.Row
import dev.berth.bench.faults.BAD_DAY
import dev.berth.bench.faults.BAD_DAY_SECONDS
import dev.berth.bench.faults.CALLS_PER_SECOND
import dev.berth.bench.faults.Change
import dev.berth.bench.faults.STAGE_SECONDS
import dev.berth.bench.faults.Timeline
import kotlin.math.log10

private const val WIDTH = 860
private const val HEIGHT = 490
private const val LEFT = 60
private const val PIXELS_PER_SECOND = 26
private const val STAGES_TOP = 62
private const val LATENCY_BASE = 330
private const val PIXELS_PER_DECADE = 75
private const val FAILURES_BASE = 440
private const val FAILURES_HEIGHT = 70
private val RIGHT = LEFT + BAD_DAY_SECONDS * PIXELS_PER_SECOND
private val COLOURS = listOf("#0969da", "#54aeff", "#bc4c00", "#57606a")
private val SHADES = mapOf(Change.SLOW to "#fff8c5", Change.KILLED to "#ffebe9", Change.BACK to "#ffffff")

/** An SVG image of each client's p99 and failed calls, second by second. It brings its own background. */
internal fun badDayPlot(rows: List<Row<Timeline>>): String {
    val timelines = rows.mapNotNull { row -> row.figures?.let { row.name to it } }
    val mostFailed = timelines.flatMap { it.second.bySecond() }.fold(1) { most, second -> maxOf(most, second.failed) }
    val series = timelines.flatMapIndexed { index, (name, timeline) ->
        val colour = COLOURS[index % COLOURS.size]
        val seconds = timeline.bySecond()
        val x = LEFT + index * 195
        listOf(
            """<rect x="$x" y="16" width="14" height="4" fill="$colour"/>""",
            text(x + 20, 22, name),
            text(x + 20, 38, "p99 ${whole(timeline.millisAt(0.99))} ms, ${whole(timeline.failed)} failed"),
            curve(colour, seconds.map { heightOf(it.millisAt(0.99)) }),
            curve(colour, seconds.map { FAILURES_BASE - FAILURES_HEIGHT * it.failed.toDouble() / mostFailed }),
        )
    }
    return listOf(
        """<svg xmlns="http://www.w3.org/2000/svg" width="$WIDTH" height="$HEIGHT" viewBox="0 0 $WIDTH $HEIGHT">""",
        "<title>A bad day: p99 and failed calls while three instances in turn get slow, get killed and return</title>",
        "<style>text { font-family: Helvetica, Arial, sans-serif; font-size: 12px; fill: #1f2328 }</style>",
        """<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${HEIGHT - 1}" rx="6" fill="#fff" stroke="#d0d7de"/>""",
    ).plus(stages() + axes(mostFailed) + series).joinToString("\n", postfix = "\n</svg>\n")
}

private fun stages(): List<String> = BAD_DAY.flatMapIndexed { stage, (at, change) ->
    val width = STAGE_SECONDS * PIXELS_PER_SECOND
    val x = LEFT + (stage + 1) * width
    val height = FAILURES_BASE - STAGES_TOP
    listOf(
        """<rect x="$x" y="$STAGES_TOP" width="$width" height="$height" fill="${SHADES[change]}"/>""",
        text(x + width / 2, STAGES_TOP + 14, "${'A' + at} ${change.name.lowercase()}", "middle"),
    )
}

private fun axes(mostFailed: Int): List<String> {
    val decades = listOf("1", "10", "100", "1,000")
    val levels = decades.mapIndexed { at, label -> LATENCY_BASE - at * PIXELS_PER_DECADE to label } +
        listOf(FAILURES_BASE to "0", FAILURES_BASE - FAILURES_HEIGHT to "$mostFailed")
    val grid = levels.map { (y, label) ->
        """<line x1="$LEFT" x2="$RIGHT" y1="$y" y2="$y" stroke="#d0d7de"/>""" + text(LEFT - 6, y + 4, label, "end")
    }
    val times = (0..BAD_DAY_SECONDS step STAGE_SECONDS)
        .map { text(LEFT + it * PIXELS_PER_SECOND, FAILURES_BASE + 18, "$it", "middle") }
    return grid + times + listOf(
        text(LEFT, LATENCY_BASE - 3 * PIXELS_PER_DECADE - 8, "p99 of each second, ms"),
        text(LEFT, FAILURES_BASE - FAILURES_HEIGHT - 8, "Failed calls"),
        text((LEFT + RIGHT) / 2, FAILURES_BASE + 38, "Seconds, at $CALLS_PER_SECOND calls each", "middle"),
    )
}

private fun heightOf(millis: Double) = LATENCY_BASE - PIXELS_PER_DECADE * log10(millis).coerceIn(0.0, 3.0)

private fun curve(colour: String, heights: List<Double>): String {
    val points = heights.mapIndexed { second, y ->
        "${LEFT + second * PIXELS_PER_SECOND + PIXELS_PER_SECOND / 2},${format("%.1f", y)}"
    }
    return """<polyline points="${points.joinToString(" ")}" fill="none" stroke="$colour" stroke-width="2"/>"""
}

private fun text(x: Int, y: Int, content: String, anchor: String = "start") =
    """<text x="$x" y="$y" text-anchor="$anchor">$content</text>"""
