package dev.berth.fuzz

import dev.berth.testing.parsers.ParserTarget
import dev.berth.testing.parsers.cut
import java.lang.management.ManagementFactory
import java.util.Locale

/** Linear work gives 10 and quadratic work 100; caches and the collector blur both. */
private const val MAX_RATIO = 30
private const val PIECE_SIZE = 3
private const val ROUNDS = 3
private const val ROUND_NANOS = 10_000_000

private val threads = ManagementFactory.getThreadMXBean()

/** Times [target] on each of its shapes, prints the ratios, and returns whether all are about linear. */
internal fun isLinear(target: ParserTarget): Boolean = SHAPES.getValue(target.name).flatMap { shape ->
    val pieceSizes = if (target.isIncremental) listOf(null, PIECE_SIZE) else listOf(null)
    pieceSizes.map { ratioOf(target, shape, it) }
}.all { it <= MAX_RATIO }

private fun ratioOf(target: ParserTarget, shape: Shape, pieceSize: Int?): Double {
    val inputs = listOf(shape.count / 10, shape.count).map(shape.make)
    val feeds = inputs.map { bytes -> if (pieceSize == null) listOf(bytes) else bytes.cut { pieceSize } }
    // The sizes take turns and the best round counts, so that both are timed on compiled code.
    val rounds = List(ROUNDS) { feeds.map { nanosToParse(target, it) } }
    val (small, large) = feeds.indices.map { size -> rounds.minOf { it[size] } }
    val ratio = large / small
    val notes = listOfNotNull(
        "refused".takeIf { target.parse(feeds.last()) == null },
        "SUPERLINEAR".takeIf { ratio > MAX_RATIO },
    )
    val label = "${target.name}: ${shape.name}" + if (pieceSize == null) "" else ", in pieces"
    val figures = "%-48s %8d bytes %9.3f ms  x%5.1f".format(Locale.ROOT, label, inputs.last().size, large / 1e6, ratio)
    println((listOf(figures) + notes).joinToString("  "))
    return ratio
}

/** In the thread's own CPU time, which other programs disturb less than the clock. */
private fun nanosToParse(target: ParserTarget, pieces: List<ByteArray>): Double {
    val start = threads.currentThreadCpuTime
    var runs = 0
    do {
        target.parse(pieces)
        runs++
    } while (threads.currentThreadCpuTime - start < ROUND_NANOS)
    return (threads.currentThreadCpuTime - start).toDouble() / runs
}
