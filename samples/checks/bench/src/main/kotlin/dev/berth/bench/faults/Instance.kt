package dev.berth.bench.faults

import com.sun.net.httpserver.HttpExchange
import com.sun.net.httpserver.HttpServer
import dev.berth.bench.PATIENCE
import dev.berth.bench.Scenario
import dev.berth.bench.awaitLine
import dev.berth.bench.startJava
import java.net.InetSocketAddress
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.atomic.AtomicInteger
import kotlin.system.exitProcess

/** The path of the calls that count. Those of a warm-up or a health check have another. */
internal const val MEASURED_PATH = "/body"

internal val BODY = Scenario.BAD_DAY.workload.body()

// An instance that returns should take little of the cores that it shares with the client.
private val FLAGS = listOf("-Xmx128m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1") +
    listOf("nodelay=true", "maxIdleConnections=10000").map { "-Dsun.net.httpserver.$it" }

/** How long an instance takes over its request of a given number. */
internal enum class Pace(val millis: (Int) -> Long) {
    NORMAL({ 5 }),
    SLOW({ 205 }),
    SOMETIMES_LATE({ if (it % 50 == 0) 1005 else 5 }),
}

/** One instance of a service, in a process of its own. It listens a moment after it was made. */
internal class Instance(host: String, port: Int) : AutoCloseable {
    private val process =
        startJava(host, FLAGS, System.getProperty("java.class.path"), InstanceServer::class.java.name, host, "$port")

    /** Returns how many requests for [MEASURED_PATH] it has had. */
    fun set(pace: Pace): Int {
        process.outputWriter().apply { appendLine(pace.name) }.flush()
        return process.awaitLine(PATIENCE) { it.toIntOrNull() != null }.toInt()
    }

    /** By SIGKILL, so that it finishes nothing. */
    override fun close() {
        process.destroyForcibly().waitFor()
    }
}

/** The program of an [Instance], on the JDK's server. It takes a [Pace] a line, and ends with its input. */
internal object InstanceServer {
    private val timer = Executors.newSingleThreadScheduledExecutor()
    private val requests = AtomicInteger()
    private val measured = AtomicInteger()

    @Volatile
    private var pace = Pace.NORMAL

    @JvmStatic
    fun main(args: Array<String>) {
        val server = HttpServer.create(InetSocketAddress(args[0], args[1].toInt()), 1024)
        server.createContext("/") { exchange ->
            if (exchange.requestURI.path == MEASURED_PATH) measured.incrementAndGet()
            timer.schedule({ answer(exchange) }, pace.millis(requests.incrementAndGet()), MILLISECONDS)
        }
        server.start()
        for (line in generateSequence(::readlnOrNull)) {
            pace = Pace.valueOf(line)
            println(measured.get())
        }
        exitProcess(0)
    }

    private fun answer(exchange: HttpExchange) = exchange.use {
        it.sendResponseHeaders(200, BODY.size.toLong())
        it.responseBody.write(BODY)
    }
}
