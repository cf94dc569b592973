package dev.berth.bench

import java.io.File
import kotlin.io.path.listDirectoryEntries
import kotlin.io.path.name
import kotlin.time.DurationUnit
import kotlin.time.TimeSource

internal const val STARTS = 7

/** A program that makes one call, and how the names of the jars that its client depends on begin. */
internal class FirstCall(val mainClass: String, private vararg val jars: String) {
    // Not bench.jar, whose manifest would bring in every client.
    fun classPath(): String {
        val own = BUILD_FOLDER.resolve("lib").listDirectoryEntries().filter { jar -> jars.any(jar.name::startsWith) }
        return (listOf(BUILD_FOLDER.resolve("classes")) + own.sorted()).joinToString(File.pathSeparator)
    }
}

internal val FIRST_CALLS = mapOf(
    BERTH to FirstCall(
        "dev.berth.bench.start.BerthFirstCall",
        "berth-core-",
        "kotlin-stdlib-",
        "kotlinx-coroutines-core-",
        "kotlinx-serialization-",
    ),
    OKHTTP_BLOCKING to FirstCall("dev.berth.bench.start.OkHttpFirstCall", "kotlin-stdlib-", "okhttp-", "okio-"),
)

/** The milliseconds from starting a JVM to its first response, for new JVMs of [clients] in turn. */
internal fun measureStart(clients: List<String>, flags: List<String>): List<Row<List<Double>>> {
    val scenario = Scenario.START
    val times = clients.associateWithTo(mutableMapOf()) { Result.success(emptyList<Double>()) }

    fun startOnce(client: String, nginx: Nginx) = times.getValue(client).onSuccess { soFar ->
        times[client] = scenario.attempt(client) { soFar + timeFirstCall(client, flags, nginx) }
    }

    Nginx(scenario.workload).use { nginx ->
        for (round in 0..STARTS) {
            scenario.progress(if (round == 0) "Filling the file cache" else "Round $round of $STARTS")
            val order = if (round % 2 == 0) clients else clients.asReversed()
            order.forEach { startOnce(it, nginx) }
        }
    }
    return times.map { (client, outcome) -> Row(client, outcome.map { it.drop(1) }) }
}

private fun timeFirstCall(client: String, flags: List<String>, nginx: Nginx): Double {
    val workload = Scenario.START.workload
    val program = FIRST_CALLS.getValue(client)
    val classPath = program.classPath()
    val expected = "200 ${workload.body().decodeToString()}"
    val before = nginx.connections()

    val start = TimeSource.Monotonic.markNow()
    val process = startJava(client, flags, classPath, program.mainClass, workload.url(nginx.port))
    process.awaitLine(PATIENCE, expected::equals)
    val time = start.elapsedNow()

    process.dismiss()
    workload.checkConnections(nginx.connections().accepted - before.accepted)
    return time.toDouble(DurationUnit.MILLISECONDS)
}
