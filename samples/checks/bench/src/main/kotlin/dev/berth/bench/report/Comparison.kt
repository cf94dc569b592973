package dev.berth.bench.report

import dev.berth.bench.BERTH
import dev.berth.bench.BERTH_JAVA
import dev.berth.bench.BERTH_JAVA_ON_ENGINE
import dev.berth.bench.BERTH_ON_ENGINE
import dev.berth.bench.CLIENTS
import dev.berth.bench.OKHTTP_ASYNC
import dev.berth.bench.OKHTTP_BLOCKING
import dev.berth.bench.Results
import dev.berth.bench.Rounds
import dev.berth.bench.Sample
import dev.berth.bench.Scenario
import dev.berth.bench.UNPIPELINED
import dev.berth.bench.VERTX
import dev.berth.bench.VERTX_ONE_LOOP
import dev.berth.bench.faults.BERTH_BALANCING
import dev.berth.bench.faults.BERTH_HEDGING
import dev.berth.bench.faults.BERTH_RESILIENT
import dev.berth.bench.faults.OKHTTP_HAPROXY
import dev.berth.bench.median
import dev.berth.bench.of

/** What is compared, and which way is better. */
internal enum class Figure(val title: String, val isCost: Boolean, val of: (Sample) -> Double?) {
    RATE("Rate", isCost = false, Sample::rate),
    CPU("CPU a call", isCost = true, Sample::cpuMicros),
    LATENCY("Median latency", isCost = true, Sample::p50Micros),
    TIME("Time", isCost = true, Sample::p50Micros),
    ;

    /** A [ratio] of this figure, turned so that more is better. */
    fun lead(ratio: Double): Double = if (isCost) 1 / ratio else ratio
}

/** A peer's other settings. Which is best depends on the load and the machine, so each is measured. */
private val OTHER_SETTINGS = mapOf(
    VERTX to listOf(VERTX_ONE_LOOP),
    "rest-client-jdk" to listOf("rest-client-jdk-direct"),
)

/** One line of the table: a [figure] of Berth in [scenario], as a multiple of [peer]'s, and what it should be. */
internal class Comparison(
    val scenario: Scenario,
    val figure: Figure,
    peer: String,
    val wanted: Double,
    val subject: String = BERTH_JAVA,
    /** The same client with its callers on the engine's threads. */
    val onEngine: String? = BERTH_JAVA_ON_ENGINE,
) {
    /** The peer in each of its settings. */
    val peers: List<String> = listOf(peer) + OTHER_SETTINGS[peer].orEmpty()

    fun isMetBy(ratio: Double): Boolean = if (figure.isCost) ratio <= wanted else ratio >= wanted
}

internal val COMPARISONS = listOf(
    Comparison(Scenario.GET, Figure.RATE, VERTX, 1.0),
    Comparison(Scenario.GET, Figure.RATE, OKHTTP_ASYNC, 2.0),
    Comparison(Scenario.GET, Figure.RATE, OKHTTP_BLOCKING, 1.0),
    Comparison(Scenario.GET, Figure.RATE, VERTX, 1.0, BERTH, BERTH_ON_ENGINE),
    Comparison(Scenario.PINNED_GET, Figure.RATE, VERTX, 1.1),
    Comparison(Scenario.POST, Figure.RATE, VERTX, 1.1),
    Comparison(Scenario.TLS, Figure.RATE, VERTX, 1.1),
    Comparison(Scenario.HTTP2, Figure.RATE, VERTX, 1.1),
    Comparison(Scenario.STEADY, Figure.CPU, VERTX, 1.1),
    Comparison(Scenario.STEADY, Figure.LATENCY, VERTX, 1.25),
    Comparison(Scenario.BESIDE_SLOW, Figure.LATENCY, VERTX, 1.5),
    Comparison(Scenario.PIPELINING, Figure.RATE, UNPIPELINED, 2.0, BERTH, onEngine = null),
    Comparison(Scenario.LARGE, Figure.RATE, VERTX, 1.0, onEngine = null),
    Comparison(Scenario.DISTANT_BODY, Figure.TIME, OKHTTP_ASYNC, 1.0, onEngine = null),
    Comparison(Scenario.DISTANT_BURST, Figure.TIME, OKHTTP_ASYNC, 1.0, onEngine = null),
    Comparison(Scenario.SILENT, Figure.TIME, OKHTTP_ASYNC, 1.0, onEngine = null),
    Comparison(Scenario.RETROFIT, Figure.RATE, "retrofit-okhttp", 1.5, "retrofit-berth", null),
    Comparison(Scenario.RETROFIT_BLOCKING, Figure.RATE, "retrofit-okhttp-sync", 1.0, "retrofit-berth-sync", null),
    Comparison(Scenario.MOVED, Figure.RATE, "app-okhttp", 1.0, "app-moved", null),
    Comparison(Scenario.MOVED_BLOCKING, Figure.RATE, "app-okhttp-sync", 1.0, "app-moved-sync", null),
    Comparison(Scenario.MOVED_TLS, Figure.RATE, "app-okhttp", 1.0, "app-moved", null),
    Comparison(Scenario.REST_CLIENT, Figure.RATE, "rest-client-jdk", 1.0, "rest-client-berth", null),
    Comparison(Scenario.KTOR_CLIENT, Figure.RATE, "ktor-okhttp", 1.5, "ktor-berth", null),
    Comparison(Scenario.DISK_HIT, Figure.RATE, "okhttp-cache", 1.5, "berth-disk-cache", null),
    Comparison(Scenario.MEMORY_HIT, Figure.RATE, "okhttp-cache", 10.0, "berth-memory-cache", null),
    Comparison(Scenario.STORING_MISS, Figure.RATE, "okhttp-cache", 1.0, "berth-disk-cache", null),
)

internal fun comparedClients(scenario: Scenario): List<String> = when (scenario) {
    Scenario.WAITING, Scenario.IDLE, Scenario.CACHE_GROWTH -> listOf(BERTH)

    Scenario.START -> listOf(BERTH, OKHTTP_BLOCKING)

    Scenario.BAD_DAY -> listOf(BERTH_RESILIENT, BERTH_BALANCING, OKHTTP_HAPROXY, OKHTTP_BLOCKING)

    Scenario.HEDGING -> listOf(BERTH_HEDGING, BERTH_JAVA)

    else -> COMPARISONS.filter { it.scenario == scenario }
        .flatMap { listOfNotNull(it.subject, it.onEngine) + it.peers }
        .filter { it in CLIENTS }
}

/** A comparison as measured, beside the [peer] that did best. A ratio is null if a client failed or was left out. */
internal class Ratios(val comparison: Comparison, val peer: String, val byDefault: Double?, val onEngine: Double?) {
    val load: String get() = comparison.scenario.title + if (comparison.subject == BERTH) ", from Kotlin" else ""
}

internal fun ratios(results: Results): List<Ratios> = COMPARISONS.mapNotNull { comparison ->
    val rows = results.rates[comparison.scenario] ?: return@mapNotNull null
    fun ratioOf(name: String?, peer: String) = pairedRatio(name?.let(rows::of), rows.of(peer), comparison.figure)
    val best = comparison.peers.minBy { peer ->
        ratioOf(comparison.subject, peer)?.let(comparison.figure::lead) ?: Double.POSITIVE_INFINITY
    }
    Ratios(comparison, best, ratioOf(comparison.subject, best), ratioOf(comparison.onEngine, best))
}

/** The median of each round's own ratio, since the machine's speed changes more between rounds than within one. */
internal fun pairedRatio(subject: Rounds?, peer: Rounds?, figure: Figure): Double? =
    subject?.samples.orEmpty().zip(peer?.samples.orEmpty())
        .mapNotNull { (own, other) -> figure.of(other)?.let { figure.of(own)?.div(it) } }
        .ifEmpty { null }?.median()
