package dev.berth.bench

import kotlinx.serialization.json.Json
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

// With fewer, CompletableFuture starts a thread for each task, and so the JDK's client one for each call.
private val COMMON_POOL = "-Djava.util.concurrent.ForkJoinPool.common.parallelism=${maxOf(2, CORES - 1)}"

/** A JVM that runs the client [name] and no other. Any failure ends it. */
internal class ClientJvm(val name: String, flags: List<String>) : AutoCloseable {
    private val process =
        startJava(name, flags + COMMON_POOL, System.getProperty("java.class.path"), Worker::class.java.name)

    var isWarm = false
    val pid: Long get() = process.pid()

    val isAlive: Boolean get() = process.isAlive

    /** One call goes first, or clients would race to open the connection that HTTP/2 shares. */
    fun open(row: String, workload: Workload, nginx: Nginx) {
        ask<Unit>(Order.Open(row, name, workload, nginx.port))
        ask<Unit>(Order.Launch(row, 1))
        ask<Unit>(Order.Await(row))
    }

    inline fun <reified T> ask(order: Order, planned: Duration = Duration.ZERO): T =
        Json.decodeFromString(exchange(order, planned))

    fun exchange(order: Order, planned: Duration): String {
        // A JVM that has ended is reported below, by its missing answer.
        runCatching { process.outputWriter().apply { appendLine(Json.encodeToString(order)) }.flush() }
        // The JVM's own report of a hung call says more, so it gets time to arrive.
        val line = process.awaitLine(planned + PATIENCE + 3.seconds) {
            it.startsWith(Worker.ANSWER) || it.startsWith(Worker.FAILURE)
        }
        if (line.startsWith(Worker.FAILURE)) {
            close()
            error(line.removePrefix(Worker.FAILURE))
        }
        return line.removePrefix(Worker.ANSWER)
    }

    override fun close() = process.dismiss()
}
