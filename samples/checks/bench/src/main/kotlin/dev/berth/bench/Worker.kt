package dev.berth.bench

import kotlinx.serialization.Serializable
import kotlinx.serialization.json.Json
import java.lang.management.ManagementFactory
import java.util.concurrent.CompletionException
import java.util.concurrent.LinkedBlockingQueue
import kotlin.concurrent.thread
import kotlin.system.exitProcess
import kotlin.time.Duration

/** What a client's JVM is asked to do with the [Load] of a row. */
@Serializable
internal sealed interface Order {
    val row: String

    @Serializable
    class Open(override val row: String, val client: String, val workload: Workload, val port: Int) : Order

    @Serializable
    class Warm(override val row: String, val plan: WarmUpPlan) : Order

    @Serializable
    class Run(override val row: String, val time: Duration) : Order

    @Serializable
    class Burst(override val row: String) : Order

    @Serializable
    class Recover(override val row: String, val patience: Duration) : Order

    @Serializable
    class Hold(override val row: String, val port: Int) : Order

    @Serializable
    class Launch(override val row: String, val calls: Int) : Order

    @Serializable
    class Await(override val row: String) : Order

    @Serializable
    class Weigh(override val row: String) : Order

    @Serializable
    class Rest(override val row: String, val time: Duration) : Order

    @Serializable
    class Close(override val row: String) : Order
}

/** The program in a client's JVM. It takes an [Order] a line, answers each, and ends at its first failure. */
internal object Worker {
    /** These mark its lines, because the JVM prints to standard output too. */
    const val ANSWER = "bench-answer "
    const val FAILURE = "bench-failure "

    private val loads = mutableMapOf<String, Load>()

    @JvmStatic
    fun main(args: Array<String>) {
        val orders = LinkedBlockingQueue<String>()
        // Input ends when the parent does, however it dies.
        thread(name = "bench-orders") {
            generateSequence(::readlnOrNull).forEach(orders::put)
            exitProcess(0)
        }
        runCatching {
            while (true) println(ANSWER + obey(Json.decodeFromString<Order>(orders.take())))
        }.onFailure { failure ->
            val cause = (failure as? CompletionException)?.cause ?: failure
            System.err.println(cause.stackTraceToString())
            println(FAILURE + "$cause".lines().first())
        }
        exitProcess(1)
    }

    private fun obey(order: Order): String {
        val load by lazy { loads.getValue(order.row) }
        return when (order) {
            is Order.Open -> Json.encodeToString(open(order))
            is Order.Warm -> Json.encodeToString(load.warmUp(order.plan))
            is Order.Run -> Json.encodeToString(load.run(order.time))
            is Order.Burst -> Json.encodeToString(load.burst())
            is Order.Recover -> Json.encodeToString(load.recover(order.patience))
            is Order.Hold -> Json.encodeToString(load.hold(order.port))
            is Order.Launch -> Json.encodeToString(load.launch(order.calls))
            is Order.Await -> Json.encodeToString(load.awaitLaunched())
            is Order.Weigh -> Json.encodeToString(load.weigh())
            is Order.Rest -> Json.encodeToString(load.rest(order.time))
            is Order.Close -> Json.encodeToString(close(order.row))
        }
    }

    private fun open(order: Order.Open) {
        val client = CLIENTS.getValue(order.client)(order.workload, order.workload.url(order.port))
        loads[order.row] = Load(order.workload, client)
    }

    private fun close(row: String) {
        loads.remove(row)?.close()
        // The next scenario starts without this one's garbage, and JDK 17's client ends only by being collected.
        ManagementFactory.getMemoryMXBean().gc()
    }
}
