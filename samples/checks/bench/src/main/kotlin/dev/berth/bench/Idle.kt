package dev.berth.bench

import java.util.concurrent.CompletableFuture
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.seconds

internal val IDLE_TIME = 5.seconds

private const val MAX_LOADS = 6
private val LOAD_TIME = 0.5.seconds
private val SETTLING_TIME = 2.seconds

/** What each of [clients] costs while unused, in new JVMs. Idle ones do not disturb each other, so all rest at once. */
internal fun measureIdle(clients: List<String>, flags: List<String>): List<Row<IdleCost>> {
    val scenario = Scenario.IDLE
    val opened = ArrayDeque<AutoCloseable>()
    try {
        val parked = clients.map { client ->
            scenario.progress("Parking the connections of $client")
            scenario.attempt(client) {
                val nginx = Nginx(scenario.workload).also(opened::addFirst)
                val jvm = ClientJvm(client, flags).also(opened::addFirst)
                park(jvm, nginx)
                jvm to nginx
            }
        }
        Thread.sleep(SETTLING_TIME.inWholeMilliseconds)
        val costs = parked.map { result ->
            CompletableFuture.supplyAsync({ result.mapCatching { (jvm, nginx) -> rest(jvm, nginx) } }) { task ->
                thread(block = task::run)
            }
        }
        return clients.zip(costs) { client, cost -> Row(client, cost.join()) }
    } finally {
        opened.forEach { it.close() }
    }
}

private fun park(jvm: ClientJvm, nginx: Nginx) {
    val workload = Scenario.IDLE.workload
    jvm.open(jvm.name, workload, nginx)
    repeat(MAX_LOADS) {
        jvm.ask<Sample>(Order.Run(jvm.name, LOAD_TIME), LOAD_TIME)
        if (nginx.connections().open >= workload.connections) return
    }
}

private fun rest(jvm: ClientJvm, nginx: Nginx): IdleCost = jvm.ask<IdleCost>(Order.Rest(jvm.name, IDLE_TIME), IDLE_TIME)
    .also { Scenario.IDLE.workload.checkConnections(nginx.connections().open) }
