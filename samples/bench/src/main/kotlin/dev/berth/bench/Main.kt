package dev.berth.bench

import picocli.CommandLine
import picocli.CommandLine.Command
import picocli.CommandLine.Option
import kotlin.system.exitProcess
import kotlin.time.Duration.Companion.seconds

private val JVM_FLAGS = listOf("-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch")

@Command(
    name = "bench",
    description = ["Measures Berth beside other HTTP clients, against nginx on loopback."],
    showDefaultValues = true,
    sortOptions = false,
)
internal class BenchCommand : Runnable {
    @Option(names = ["--clients"], split = ",", paramLabel = "NAME", description = ["The clients to measure."])
    var clients = CLIENTS.keys.toList() + listOfNotNull(WRK.takeIf { findProgram(it) != null })

    @Option(names = ["--scenarios"], split = ",", paramLabel = "NAME", description = ["The scenarios to run."])
    var scenarios = SCENARIOS.keys.toList()

    @Option(names = ["--rounds"], paramLabel = "N", description = ["Measured windows a client."])
    var rounds = 3

    @Option(names = ["--measure"], paramLabel = "SECONDS", description = ["The length of a window."])
    var measure = 5

    @Option(names = ["--min-warm-up"], paramLabel = "SECONDS", description = ["The shortest warm-up."])
    var minWarmUp = 10

    @Option(names = ["--max-warm-up"], paramLabel = "SECONDS", description = ["The longest; beats --min-warm-up."])
    var maxWarmUp = 25

    @Option(names = ["--rewarm"], paramLabel = "SECONDS", description = ["Unmeasured load before each window."])
    var rewarm = 2

    @Option(
        names = ["--jvm"],
        paramLabel = "FLAG",
        description = ["One more flag for every client's JVM. {client} and {scenario} are filled in."],
        showDefaultValue = CommandLine.Help.Visibility.NEVER,
    )
    var extraFlags = emptyList<String>()

    @Option(names = ["-h", "--help"], usageHelp = true, description = ["Shows this help."])
    var help = false

    override fun run() {
        validate()
        val flags = JVM_FLAGS + extraFlags
        val timing = Timing(minWarmUp.seconds, maxWarmUp.seconds, rewarm.seconds, measure.seconds)
        val benchmark = Benchmark(clients.distinct(), rounds, timing, flags)
        for (scenario in scenarios.distinct().map(SCENARIOS::getValue)) {
            val rows = benchmark.run(scenario)
            println("### ${scenario.title}\n\n${table(rows)}\n")
        }
        val platform = listOf("os.name", "os.arch", "java.vm.name", "java.version").map(System::getProperty)
        println("Medians of $rounds × $measure s on ${Runtime.getRuntime().availableProcessors()} cores.")
        println("${platform.joinToString(" ")}, with `${flags.joinToString(" ")}`.")
    }

    private fun validate() {
        requireKnown("--clients", clients, CLIENTS.keys + WRK)
        requireKnown("--scenarios", scenarios, SCENARIOS.keys)
        require(WRK !in clients || findProgram(WRK) != null) { "wrk is not installed, or not on the PATH" }
        require(rounds >= 1 && measure >= 1) { "--rounds and --measure must be at least 1" }
        require(minOf(minWarmUp, maxWarmUp, rewarm) >= 0) { "A warm-up time cannot be negative" }
    }

    private fun requireKnown(option: String, names: List<String>, known: Set<String>) {
        require(names.isNotEmpty() && known.containsAll(names)) { "$option takes some of $known, but got $names" }
    }
}

internal fun main(args: Array<String>) {
    val command = CommandLine(BenchCommand()).setExecutionExceptionHandler { failure, _, _ ->
        System.err.println("bench: ${failure.message ?: failure}")
        1
    }
    exitProcess(command.execute(*args))
}
