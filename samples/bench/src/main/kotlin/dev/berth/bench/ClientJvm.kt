package dev.berth.bench

import kotlinx.serialization.json.Json
import java.nio.file.Path
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.TimeUnit.SECONDS
import kotlin.time.Duration

/** A client in a JVM of its own, which stays alive, and so warm, between its rounds. */
internal class ClientJvm(private val assignment: Assignment, flags: List<String>) : Contender {
    override val name = assignment.client

    private val process = ProcessBuilder(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        *flags.map { it.replace("{client}", name).replace("{scenario}", assignment.scenario) }.toTypedArray(),
        "-cp",
        System.getProperty("java.class.path"),
        Worker::class.java.name,
        Json.encodeToString(assignment),
    ).redirectError(ProcessBuilder.Redirect.INHERIT).start()
    private val output = process.inputReader()

    override fun warmUp(): WarmUp = Json.decodeFromString(ask(Order.WARM_UP, assignment.timing.maxWarmUp))

    override fun measure(): Sample =
        Json.decodeFromString(ask(Order.MEASURE, assignment.timing.rewarm + assignment.timing.measure))

    override fun close() = process.dismiss()

    private fun ask(order: Order, planned: Duration): String {
        // A JVM that has ended is reported below, by its missing answer.
        runCatching { process.outputWriter().apply { appendLine(order.name) }.flush() }
        val answer = CompletableFuture.supplyAsync(::readAnswer)
            .completeOnTimeout(null, (planned + PATIENCE).inWholeMilliseconds, MILLISECONDS)
            .join()
        return checkNotNull(answer) {
            if (process.waitFor(1, SECONDS)) {
                "The JVM of $name ended with status ${process.exitValue()}"
            } else {
                "The JVM of $name overran its time by $PATIENCE"
            }
        }
    }

    private fun readAnswer(): String? {
        for (line in generateSequence(output::readLine)) {
            if (line.startsWith(Worker.ANSWER)) return line.removePrefix(Worker.ANSWER)
            System.err.println(line)
        }
        return null
    }
}
