package dev.berth.bench

import kotlinx.serialization.Serializable
import java.lang.management.ManagementFactory
import kotlin.math.abs
import kotlin.time.Duration.Companion.seconds

internal val WARM_UP_STEP = 1.seconds

private const val SPAN = 3
private const val RATE_TOLERANCE = 0.05
private const val QUIET_COMPILER_MILLIS = 50

@Serializable
internal class WarmUp(val seconds: Int, val steady: Boolean) {
    override fun toString() = if (steady) "$seconds s" else "$seconds s, not steady"
}

internal class WarmUpSecond(val rate: Double, val compilerMillis: Long)

internal fun Load.warmUp(timing: Timing): WarmUp {
    val compiler = ManagementFactory.getCompilationMXBean()
    fun compilerMillis() = compiler?.totalCompilationTime ?: 0

    val history = mutableListOf<WarmUpSecond>()
    while (history.size.seconds < timing.maxWarmUp) {
        val before = compilerMillis()
        history += WarmUpSecond(run(WARM_UP_STEP).rate, compilerMillis() - before)
        if (history.size.seconds >= timing.minWarmUp && isSteady(history)) break
    }
    return WarmUp(history.size, isSteady(history))
}

/** A flat rate alone proves little: it also stays flat while the JIT compiler works through its queue. */
internal fun isSteady(history: List<WarmUpSecond>): Boolean {
    if (history.size < 2 * SPAN) return false
    val (earlier, latest) = history.takeLast(2 * SPAN).chunked(SPAN)
    val change = latest.sumOf { it.rate } / earlier.sumOf { it.rate } - 1
    return abs(change) <= RATE_TOLERANCE && latest.sumOf { it.compilerMillis } <= SPAN * QUIET_COMPILER_MILLIS
}
