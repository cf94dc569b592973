package dev.berth.bench

import kotlinx.serialization.Serializable
import java.lang.management.ManagementFactory
import kotlin.math.abs
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

private const val SPAN = 3
private const val RATE_TOLERANCE = 0.05
private const val QUIET_COMPILER_SHARE = 0.05

@Serializable
internal class WarmUpPlan(val step: Duration, val min: Duration, val max: Duration)

@Serializable
internal class WarmUp(val time: Duration, val steady: Boolean) {
    override fun toString() = "${time.inWholeMilliseconds / 1e3} s" + if (steady) "" else ", not steady"
}

/** [compilerShare] is the part of the step in which the JIT compiler worked. */
internal class WarmUpStep(val rate: Double, val compilerShare: Double)

internal fun Load.warmUp(plan: WarmUpPlan): WarmUp {
    val compiler = ManagementFactory.getCompilationMXBean()
    fun compilerTime() = (compiler?.totalCompilationTime ?: 0).milliseconds

    val history = mutableListOf<WarmUpStep>()
    while (plan.step * history.size < plan.max) {
        val before = compilerTime()
        history += WarmUpStep(run(plan.step).rate, (compilerTime() - before) / plan.step)
        if (plan.step * history.size >= plan.min && isSteady(history)) break
    }
    return WarmUp(plan.step * history.size, isSteady(history))
}

/** A flat rate alone proves little: it also stays flat while the JIT compiler works through its queue. */
internal fun isSteady(history: List<WarmUpStep>): Boolean {
    if (history.size < 2 * SPAN) return false
    val (earlier, latest) = history.takeLast(2 * SPAN).chunked(SPAN)
    val change = latest.sumOf { it.rate } / earlier.sumOf { it.rate } - 1
    return abs(change) <= RATE_TOLERANCE && latest.sumOf { it.compilerShare } <= SPAN * QUIET_COMPILER_SHARE
}
