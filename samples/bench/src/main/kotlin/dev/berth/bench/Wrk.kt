package dev.berth.bench

import java.util.concurrent.TimeUnit.MILLISECONDS
import kotlin.time.Duration
import kotlin.time.DurationUnit

internal const val WRK = "wrk"

/** The ceiling: what a load generator in C gets from the same server. */
internal class Wrk(private val scenario: Scenario, private val port: Int, private val time: Duration) : Contender {
    override val name = WRK

    override fun warmUp(): WarmUp? = null

    override fun measure(): Sample {
        val options = listOf("--latency", "-t1", "-c${scenario.callers}", "-d${time.inWholeSeconds}s")
        val process = ProcessBuilder(listOf("${findProgram(WRK)}") + options + scenario.url(port))
            .redirectErrorStream(true)
            .start()
        try {
            check(process.waitFor((time + PATIENCE).inWholeMilliseconds, MILLISECONDS)) { "wrk did not end in time" }
            return parseWrk(process.inputReader().readText())
        } finally {
            process.destroyForcibly()
        }
    }

    override fun close() = Unit
}

internal fun parseWrk(output: String): Sample {
    check("Non-2xx" !in output && "Socket errors" !in output) { "wrk met errors:\n$output" }
    fun field(label: String): String {
        val line = output.lines().map(String::trim).find { it.startsWith(label) }
        return checkNotNull(line) { "wrk did not print $label\n$output" }.removePrefix(label).trim()
    }

    fun micros(label: String) = Duration.parse(field(label)).toDouble(DurationUnit.MICROSECONDS)
    return Sample(field("Requests/sec:").toDouble(), micros("50%"), micros("99%"))
}
