package dev.berth.bench

import kotlinx.serialization.Serializable
import kotlinx.serialization.json.Json
import java.util.concurrent.LinkedBlockingQueue
import kotlin.concurrent.thread
import kotlin.system.exitProcess

@Serializable
internal class Assignment(val client: String, val scenario: String, val port: Int, val timing: Timing)

internal enum class Order { WARM_UP, MEASURE }

/** The program in a client's JVM. It takes an [Assignment] as its argument, then an [Order] a line. */
internal object Worker {
    /** Marks an answer, because the JVM prints to standard output too. */
    const val ANSWER = "bench-answer "

    @JvmStatic
    fun main(args: Array<String>) {
        val orders = LinkedBlockingQueue<Order>()
        // Input ends when the parent does, however it dies.
        thread(name = "bench-orders") {
            generateSequence(::readlnOrNull).forEach { orders.put(Order.valueOf(it)) }
            exitProcess(0)
        }
        runCatching { obey(Json.decodeFromString(args.single()), orders::take) }
            .onFailure { System.err.println(it.stackTraceToString()) }
        exitProcess(1)
    }

    private fun obey(assignment: Assignment, nextOrder: () -> Order) {
        val scenario = SCENARIOS.getValue(assignment.scenario)
        val load = Load(scenario, CLIENTS.getValue(assignment.client)(scenario, scenario.url(assignment.port)))
        val timing = assignment.timing
        while (true) {
            val answer = when (nextOrder()) {
                Order.WARM_UP -> Json.encodeToString(load.warmUp(timing))

                Order.MEASURE -> {
                    repeat(timing.rewarm.inWholeSeconds.toInt()) { load.run(WARM_UP_STEP) }
                    Json.encodeToString(load.run(timing.measure))
                }
            }
            println(ANSWER + answer)
        }
    }
}
