package dev.berth.bench.faults

import dev.berth.bench.LOOPBACK
import dev.berth.bench.PATIENCE
import dev.berth.bench.Row
import dev.berth.bench.Scenario
import dev.berth.bench.attempt
import dev.berth.bench.awaitLine
import dev.berth.bench.dismiss
import dev.berth.bench.freePorts
import dev.berth.bench.startJava
import kotlinx.serialization.json.Json
import kotlin.math.ceil
import kotlin.time.Duration.Companion.seconds
import kotlin.time.TimeSource

internal const val STAGE_SECONDS = 3
private const val HEDGING_SECONDS = 10
private val HOSTS = List(3) { "127.0.0.${it + 1}" }

/** What happens to an instance at the start of a stage. */
internal enum class Change { SLOW, KILLED, BACK }

/** The stages that follow a calm one, each with the index of its instance. */
internal val BAD_DAY: List<Pair<Int, Change>> = HOSTS.indices.flatMap { at -> Change.entries.map { at to it } }
internal val BAD_DAY_SECONDS = (BAD_DAY.size + 1) * STAGE_SECONDS

/** The [calls] of a client in the order of their starts, and how many [requests] they made, if that is known. */
internal class Timeline(val calls: List<Outcome>, val requests: Int? = null) {
    val failed: Int get() = calls.count { !it.isGood }

    fun millisAt(quantile: Double): Double = calls.map { it.millis }.sorted()[ceil(calls.size * quantile).toInt() - 1]

    fun bySecond(): List<Timeline> = calls.chunked(CALLS_PER_SECOND).map { Timeline(it) }
}

/** [client] on three instances, which in turn get slow, get killed and return. */
internal fun measureBadDay(client: String, flags: List<String>): Row<Timeline> = Scenario.BAD_DAY.row(client) {
    val (port, proxyPort) = freePorts(2)
    val instances = HOSTS.mapTo(mutableListOf()) { Instance(it, port) }
    try {
        instances.forEach { it.set(Pace.NORMAL) }
        (if (client == OKHTTP_HAPROXY) Haproxy(proxyPort, HOSTS, port) else null).use { proxy ->
            val target = if (proxy == null) listOf("$port") + HOSTS else listOf("$proxyPort", LOOPBACK)
            Timeline(pacedCalls(client, flags, BAD_DAY_SECONDS, target) { playBadDay(instances, port) })
        }
    } finally {
        instances.forEach(Instance::close)
    }
}

/** [client] on one instance that gives one answer in 50 a second late. */
internal fun measureHedging(client: String, flags: List<String>): Row<Timeline> = Scenario.HEDGING.row(client) {
    val port = freePorts(1).single()
    Instance(LOOPBACK, port).use { instance ->
        instance.set(Pace.SOMETIMES_LATE)
        Timeline(pacedCalls(client, flags, HEDGING_SECONDS, listOf("$port", LOOPBACK)) { }, instance.set(Pace.NORMAL))
    }
}

private fun Scenario.row(client: String, measure: () -> Timeline): Row<Timeline> {
    progress("Measuring $client")
    return Row(client, attempt(client, measure))
}

private fun playBadDay(instances: MutableList<Instance>, port: Int) {
    val start = TimeSource.Monotonic.markNow()
    BAD_DAY.forEachIndexed { stage, (at, change) ->
        val wait = ((stage + 1) * STAGE_SECONDS).seconds - start.elapsedNow()
        Thread.sleep(wait.inWholeMilliseconds.coerceAtLeast(0))
        when (change) {
            Change.SLOW -> instances[at].set(Pace.SLOW)
            Change.KILLED -> instances[at].close()
            Change.BACK -> instances[at] = Instance(HOSTS[at], port).apply { set(Pace.NORMAL) }
        }
    }
}

private fun pacedCalls(
    client: String,
    flags: List<String>,
    length: Int,
    target: List<String>,
    meanwhile: () -> Unit,
): List<Outcome> {
    val program = listOf(PacedCalls::class.java.name, client, "$length") + target
    val process = startJava(client, flags, System.getProperty("java.class.path"), *program.toTypedArray())
    try {
        process.awaitLine(WARM_UP_SECONDS.seconds + PATIENCE, PacedCalls.WARM::equals)
        meanwhile()
        return Json.decodeFromString(process.awaitLine(length.seconds + PATIENCE) { it.startsWith("[{") })
    } finally {
        process.dismiss()
    }
}
