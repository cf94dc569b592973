package dev.berth.bench

import java.nio.file.Files
import kotlin.time.Duration
import kotlin.time.DurationUnit

internal const val WRK = "wrk"
internal const val H2LOAD = "h2load"

/** Load generators in C, which show what the server can give. */
internal val CEILINGS = listOf(WRK, H2LOAD)

internal class Wrk(private val workload: Workload, private val nginx: Nginx, private val time: Duration) : Contender {
    // It tries the address before it starts.
    override val spareConnections = 1

    private val script = workload.upload()?.let { upload ->
        val lua = "wrk.method = 'POST'\nwrk.body = '${upload.decodeToString()}'\n"
        "-s${Files.writeString(nginx.folder.resolve("post.lua"), lua)}"
    }

    override fun measure(): Sample {
        val seconds = time.inWholeSeconds.coerceAtLeast(1)
        val options = listOfNotNull("--latency", "-t1", "-c${workload.connections}", "-d${seconds}s", script)
        return parseWrk(outputOf(listOf("${findProgram(WRK)}") + options + workload.url(nginx.port), time))
    }
}

internal class H2load(private val workload: Workload, private val nginx: Nginx, private val time: Duration) :
    Contender {
    override fun measure(): Sample {
        val options = listOf("-c${workload.connections}", "-m${workload.callers}", "-D${time.inWholeMilliseconds}ms")
        return parseH2load(outputOf(listOf("${findProgram(H2LOAD)}") + options + workload.url(nginx.port), time))
    }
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

internal fun parseH2load(output: String): Sample {
    val isClean = " 0 failed, 0 errored, 0 timeout" in output && " 0 3xx, 0 4xx, 0 5xx" in output
    val rate = Regex("([\\d.]+) req/s").find(output)?.groupValues?.last()?.toDouble()
    check(isClean && rate != null && rate > 0) { "h2load met errors:\n$output" }
    return Sample(rate)
}
