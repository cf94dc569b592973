package dev.berth.cli.progress

import dev.berth.cli.io.Console
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.DurationUnit
import kotlin.time.TimeSource

/** One progress bar for all of [gauges]. It keeps off a terminal that a body is bound for. */
internal class Meter(
    private val console: Console,
    private val gauges: List<Gauge>,
    private val usesStandardOutput: Boolean,
) {
    private val start = TimeSource.Monotonic.markNow()
    private val samples = ArrayDeque(listOf(Sample(Duration.ZERO, 0)))

    /** Runs [work] with the bar showing. Work that ends within one tick shows none. */
    suspend fun <T> during(work: suspend () -> T): T = coroutineScope {
        val drawing = launch {
            delay(TICK)
            val terminal = console.terminal?.takeUnless { usesStandardOutput && it.showsStandardOutput }
            if (terminal != null) keepDrawing(terminal.columns)
        }
        work().also { drawing.cancel() }
    }

    private suspend fun keepDrawing(columns: Int) {
        try {
            while (true) {
                console.showStatus(nextLine(columns), isFinal = false)
                delay(TICK)
            }
        } finally {
            console.showStatus(nextLine(columns), isFinal = true)
        }
    }

    private fun nextLine(columns: Int): String {
        val reading = gauges.map(Gauge::reading).reduce(Reading::plus)
        val now = Sample(start.elapsedNow(), reading.moved)
        val then = if (samples.size < TICKS_IN_RATE) samples.first() else samples.removeFirst()
        samples += now
        val rate = (now.moved - then.moved) / (now.time - then.time).toDouble(DurationUnit.SECONDS)
        val count = if (gauges.size > 1) "${gauges.count { it.isFinished }}/${gauges.size} done" else null
        return progressLine(reading, rate, count, columns)
    }

    private class Sample(val time: Duration, val moved: Long)

    private companion object {
        val TICK = 200.milliseconds
        const val TICKS_IN_RATE = 25
    }
}
