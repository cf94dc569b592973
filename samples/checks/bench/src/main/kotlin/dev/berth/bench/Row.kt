package dev.berth.bench

import dev.berth.bench.faults.Timeline

/** What one client measured in a scenario, or why it did not. */
internal class Row<T>(val name: String, val outcome: Result<T>) {
    val figures: T? get() = outcome.getOrNull()
    val failure: String? get() = outcome.exceptionOrNull()?.let { it.message ?: "$it" }
}

internal fun <T> List<Row<T>>.of(name: String): T? = find { it.name == name }?.figures

/** Keeps a failure of [step] in its result, so that the run goes on. */
internal fun <T> Scenario.attempt(name: String, step: () -> T): Result<T> =
    runCatching(step).onFailure { progress("$name failed: ${it.message ?: it}") }

/** The rounds of one contender. */
internal class Rounds(val warmUp: WarmUp?, val samples: List<Sample>) {
    val rate: Double get() = samples.map { it.rate }.median()
    val spread: ClosedFloatingPointRange<Double> get() = samples.minOf { it.rate }..samples.maxOf { it.rate }

    fun median(figure: (Sample) -> Number?): Double? =
        samples.mapNotNull { figure(it)?.toDouble() }.ifEmpty { null }?.median()
}

internal fun List<Double>.median(): Double = sorted().let { (it[(size - 1) / 2] + it[size / 2]) / 2 }

/** All that a run has measured so far. */
internal class Results {
    val rates = mutableMapOf<Scenario, List<Row<Rounds>>>()
    var waiting = emptyList<Row<Waiting>>()
    var startMillis = emptyList<Row<List<Double>>>()
    var idle = emptyList<Row<IdleCost>>()
    var cacheGrowth = emptyList<Row<CacheGrowth>>()
    var badDay = emptyList<Row<Timeline>>()
    var hedging = emptyList<Row<Timeline>>()

    fun rows(scenario: Scenario): List<Row<*>> = when (scenario) {
        Scenario.WAITING -> waiting
        Scenario.START -> startMillis
        Scenario.IDLE -> idle
        Scenario.CACHE_GROWTH -> cacheGrowth
        Scenario.BAD_DAY -> badDay
        Scenario.HEDGING -> hedging
        else -> rates[scenario].orEmpty()
    }
}
