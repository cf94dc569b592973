package dev.berth.bench

import java.util.Collections

/** Measures [clients] side by side. Progress goes to standard error. */
internal class Benchmark(
    private val clients: List<String>,
    private val rounds: Int,
    private val timing: Timing,
    private val jvmFlags: List<String>,
) {
    fun run(scenario: Scenario): List<Row> = Nginx(scenario).use { nginx ->
        val contenders = mutableListOf<Contender>()
        try {
            val warmUps = clients.map { name ->
                val contender = start(name, scenario, nginx.port).also(contenders::add)
                contender.warmUp()?.also { System.err.println("Warm-up of $name: $it") }
            }
            val samples = interleave(contenders)
            contenders.zip(warmUps) { contender, warmUp -> Row(contender.name, warmUp, samples.getValue(contender)) }
        } finally {
            contenders.forEach { it.close() }
        }
    }

    private fun start(name: String, scenario: Scenario, port: Int): Contender = when (name) {
        WRK -> Wrk(scenario, port, timing.measure)
        else -> ClientJvm(Assignment(name, scenario.name, port, timing), jvmFlags)
    }

    // The order rotates, so that drift in the machine's speed favours nobody.
    private fun interleave(contenders: List<Contender>): Map<Contender, List<Sample>> {
        val order = contenders.toMutableList()
        val samples = contenders.associateWith { mutableListOf<Sample>() }
        for (round in 1..rounds) {
            for (contender in order) {
                val sample = contender.measure().also(samples.getValue(contender)::add)
                System.err.println("Round $round of $rounds, ${contender.name}: ${whole(sample.rate)} requests/s")
            }
            Collections.rotate(order, -1)
        }
        return samples
    }
}
