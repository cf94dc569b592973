package dev.berth.bench

internal const val FEW_CALLS = 1_000
internal const val MANY_CALLS = 10_000

// A burst that fits the kernel's queue of connections loses none to a timeout.
private const val BURST = 1_000

// The second flag makes Netty take its direct memory where the JVM counts it.
private val FLAGS = listOf("-Xmx2g", "-Dio.netty.maxDirectMemory=0")

internal class WaitingCost(val threads: Int, val bytesPerCall: Double)

internal class Waiting(val few: WaitingCost, val many: WaitingCost)

/** What waiting calls cost [client], in a new JVM so that no earlier pool or thread is counted or reused. */
internal fun measureWaiting(client: String, flags: List<String>): Row<Waiting> {
    val scenario = Scenario.WAITING
    scenario.progress("Holding the calls of $client")
    val outcome = scenario.attempt(client) {
        SlowServer(scenario.workload.body()).use { server ->
            ClientJvm(client, FLAGS + flags).use { jvm -> WaitingCalls(jvm, server).measure() }
        }
    }
    return Row(client, outcome)
}

private class WaitingCalls(private val jvm: ClientJvm, private val server: SlowServer) {
    private val row = jvm.name
    private var waiting = 0

    fun measure(): Waiting {
        jvm.ask<Unit>(Order.Open(row, jvm.name, Scenario.WAITING.workload, server.port))
        // The first call loads classes and fills caches, which is no cost of waiting.
        raiseTo(1)
        finish()
        val baseline = jvm.ask<Footprint>(Order.Weigh(row))
        val (few, many) = listOf(FEW_CALLS, MANY_CALLS).map { calls ->
            raiseTo(calls)
            val footprint = jvm.ask<Footprint>(Order.Weigh(row))
            WaitingCost(footprint.threads, (footprint.bytes - baseline.bytes).toDouble() / calls)
        }
        Scenario.WAITING.workload.checkConnections(server.connections)
        finish()
        return Waiting(few, many)
    }

    private fun raiseTo(calls: Int) {
        while (waiting < calls) {
            val more = minOf(BURST, calls - waiting)
            jvm.ask<Unit>(Order.Launch(row, more))
            waiting += more
            server.awaitRequests(waiting)
        }
    }

    private fun finish() {
        server.answerAll()
        jvm.ask<Unit>(Order.Await(row))
        waiting = 0
    }
}
