package dev.berth.bench

import dev.berth.bench.report.whole
import java.util.Collections
import kotlin.time.measureTimedValue

internal const val UNPIPELINED = "berth-unpipelined"
private const val SILENT_ROUNDS = 3

/** Measures rates side by side. Each client keeps one JVM for all scenarios, unless a failure ends it. */
internal class RateScenarios(
    private val rounds: Int,
    private val timing: Timing,
    private val jvmFlags: List<String>,
    private val certificate: Certificate?,
) : AutoCloseable {
    private val jvms = mutableMapOf<String, ClientJvm>()

    fun run(scenario: Scenario, clients: List<String>): List<Row<Rounds>> {
        val entries = clients.mapTo(mutableListOf()) { Entry(scenario, it, it, scenario.workload) }
        if (scenario == Scenario.PIPELINING) {
            entries += Entry(scenario, UNPIPELINED, BERTH, scenario.workload.copy(pipelineDepth = 1))
        }
        try {
            entries.forEach { it.warmUp() }
            // The order rotates, so that drift in the machine's speed favours nobody.
            val order = entries.toMutableList()
            for (round in 1..roundsOf(scenario)) {
                order.forEach { it.measure(round) }
                Collections.rotate(order, -1)
            }
            return entries.map { Row(it.name, it.outcome) }
        } finally {
            entries.forEach { it.close() }
        }
    }

    override fun close() {
        jvms.values.forEach { it.close() }
        jvms.clear()
    }

    /** A wait for timeouts is long, and does not vary. */
    private fun roundsOf(scenario: Scenario) = if (scenario == Scenario.SILENT) minOf(rounds, SILENT_ROUNDS) else rounds

    private fun jvmOf(client: String) = jvms[client]?.takeIf { it.isAlive }
        ?: ClientJvm(client, jvmFlags + certificate?.jvmFlags.orEmpty()).also { jvms[client] = it }

    private inner class Entry(
        private val scenario: Scenario,
        val name: String,
        private val client: String,
        private val workload: Workload,
    ) {
        private val nginx by lazy { Nginx(workload, certificate).also(opened::addFirst) }
        private val contender by lazy { enter().also(opened::addFirst) }
        private val opened = ArrayDeque<AutoCloseable>()

        var outcome = Result.success(Rounds(null, emptyList()))
            private set

        fun warmUp() = advance {
            val warmUp = contender.warmUp()
            // Only now, since a compiler that shares the one core would take minutes to finish.
            if (workload.hasOwnCore) jvms[client]?.let { pin(it.pid, CLIENT_CORE) }
            if (warmUp != null) scenario.progress("Warm-up of $name: $warmUp")
            Rounds(warmUp, emptyList())
        }

        fun measure(round: Int) = advance { soFar ->
            contender.rewarm()
            val before = nginx.connections()
            val cpuBefore = nginx.cpuTime()
            val (sample, time) = measureTimedValue(contender::measure)
            val serverLoad = cpuBefore?.let { nginx.cpuTime()?.minus(it) }?.div(time)
            val used = before.open + nginx.connections().accepted - before.accepted - contender.spareConnections
            if (contender.keepsConnections && workload.cacheUse == null) workload.checkConnections(used)
            check(sample.rate > 0) { "made no call in its window" }
            scenario.progress("Round $round of ${roundsOf(scenario)}, $name: ${whole(sample.rate)} requests/s")
            Rounds(soFar.warmUp, soFar.samples + sample.copy(connections = used, serverLoad = serverLoad))
        }

        // A JVM that cannot close its client is ended by that, and the next scenario starts another.
        fun close() = opened.forEach { runCatching(it::close) }

        private fun advance(step: (Rounds) -> Rounds) {
            outcome.onSuccess { soFar -> outcome = scenario.attempt(name) { step(soFar) } }
        }

        private fun enter(): Contender = when (client) {
            WRK -> Wrk(workload, nginx, timing.measure)

            H2LOAD -> H2load(workload, nginx, timing.measure)

            else -> if (workload.isDistant) {
                DistantContender(
                    unpinnedJvm(),
                    scenario,
                    nginx,
                )
            } else {
                enterJvm(unpinnedJvm())
            }
        }

        private fun unpinnedJvm() = jvmOf(client).also { pin(it.pid, null) }

        private fun enterJvm(jvm: ClientJvm): Contender {
            jvm.open(name, workload, nginx)
            if (workload.heldCalls > 0) {
                val slow = SlowServer(workload.body()).also(opened::addFirst)
                jvm.ask<Unit>(Order.Hold(name, slow.port))
                slow.awaitRequests(workload.heldCalls)
            }
            return JvmContender(jvm, name, timing)
        }
    }
}
