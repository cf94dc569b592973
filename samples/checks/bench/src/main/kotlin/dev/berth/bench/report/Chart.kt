package dev.berth.bench.report

private const val MARGIN = 20
private const val LABEL_WIDTH = 560
private const val PIXELS_PER_TIME = 100
private const val MAX_SHOWN = 3.5
private const val LINE = 30

// The chart brings its own background, so that it reads the same on light and dark pages.
private const val STYLE = """<style>
text { font-family: Helvetica, Arial, sans-serif; font-size: 12px; fill: #1f2328 }
.page { fill: #ffffff; stroke: #d0d7de }
.default { fill: #2f81f7 } .engine { fill: #9aa4af } .level { stroke: #1f2328 }
</style>"""

/** An SVG image with a line of bars for each of [ratios]. A cost is inverted, so that longer is always better. */
internal fun chart(ratios: List<Ratios>): String {
    val top = MARGIN + LINE
    val width = LABEL_WIDTH + (MAX_SHOWN * PIXELS_PER_TIME).toInt() + 3 * MARGIN
    val height = top + ratios.size * LINE + MARGIN
    val level = LABEL_WIDTH + PIXELS_PER_TIME
    val legend = "Berth's lead: right of the line is ahead. Blue is the default, and grey is on the engine's threads."
    val lines = ratios.mapIndexed { index, line ->
        """<g transform="translate($LABEL_WIDTH ${top + index * LINE})">${bars(line)}</g>"""
    }
    return listOf(
        """<svg xmlns="http://www.w3.org/2000/svg" width="$width" height="$height" viewBox="0 0 $width $height">""",
        "<title>Berth's lead, by load</title>",
        STYLE,
        """<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6"/>""",
        """<text x="$MARGIN" y="${MARGIN + 8}">$legend</text>""",
        """<line class="level" x1="$level" x2="$level" y1="${top - 6}" y2="${height - MARGIN}"/>""",
    ).plus(lines).joinToString("\n", postfix = "\n</svg>\n")
}

private fun bars(line: Ratios): String = with(line.comparison) {
    fun bar(kind: String, y: Int, ratio: Double?): String {
        val lead = ratio?.let(figure::lead) ?: return ""
        val end = format("%.1f", minOf(lead, MAX_SHOWN) * PIXELS_PER_TIME)
        return """<rect class="$kind" y="$y" width="$end" height="11"/>""" +
            """<text x="$end" dx="6" y="${y + 10}">${format("%.2fx", lead)}</text>"""
    }
    """<text x="-8" y="10" text-anchor="end">${line.load}: ${figure.title}, beside ${line.peer}</text>""" +
        bar("default", 0, line.byDefault) + bar("engine", 12, line.onEngine)
}
