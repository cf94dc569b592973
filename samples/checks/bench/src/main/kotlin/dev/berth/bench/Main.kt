package dev.berth.bench

import dev.berth.bench.faults.OKHTTP_HAPROXY
import dev.berth.bench.faults.PACED_CLIENTS
import dev.berth.bench.faults.measureBadDay
import dev.berth.bench.faults.measureHedging
import dev.berth.bench.report.badDayPlot
import dev.berth.bench.report.chart
import dev.berth.bench.report.comparedClients
import dev.berth.bench.report.ratios
import dev.berth.bench.report.report
import dev.berth.bench.report.section
import picocli.CommandLine
import picocli.CommandLine.Command
import picocli.CommandLine.Option
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.Callable
import kotlin.system.exitProcess
import kotlin.time.Duration.Companion.seconds
import kotlin.time.TimeSource

private val RATE_FLAGS = listOf("-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch")

@Command(
    name = "bench",
    description = ["Measures Berth beside other HTTP clients, against nginx on loopback."],
    showDefaultValues = true,
    sortOptions = false,
)
internal class BenchCommand : Callable<Int> {
    @Option(
        names = ["--clients"],
        split = ",",
        paramLabel = "NAME",
        description = ["The clients to measure. Without it, those that each scenario's ratios need."],
        showDefaultValue = CommandLine.Help.Visibility.NEVER,
    )
    var clients = emptyList<String>()

    @Option(names = ["--scenarios"], split = ",", paramLabel = "NAME", description = ["The scenarios to run."])
    var scenarios = Scenario.entries.map { it.id }

    @Option(names = ["--rounds"], paramLabel = "N", description = ["Measured windows a client."])
    var rounds = 21

    @Option(names = ["--measure"], paramLabel = "SECONDS", description = ["The length of a window."])
    var measure = 1.0

    @Option(names = ["--min-warm-up"], paramLabel = "SECONDS", description = ["A JVM's shortest first warm-up."])
    var minWarmUp = 10.0

    @Option(names = ["--max-warm-up"], paramLabel = "SECONDS", description = ["Its longest; beats --min-warm-up."])
    var maxWarmUp = 20.0

    @Option(names = ["--max-later-warm-up"], paramLabel = "SECONDS", description = ["Its longest after the first."])
    var maxLaterWarmUp = 15.0

    @Option(names = ["--rewarm"], paramLabel = "SECONDS", description = ["Unmeasured load before each window."])
    var rewarm = 0.1

    @Option(names = ["--report"], paramLabel = "FILE", description = ["Gets the report as each scenario ends."])
    var reportFile: Path = BUILD_FOLDER.resolve("report.md")

    @Option(names = ["--chart"], paramLabel = "FILE", description = ["Gets an SVG chart of the ratios likewise."])
    var chartFile: Path = BUILD_FOLDER.resolve("chart.svg")

    @Option(names = ["--plot"], paramLabel = "FILE", description = ["Gets an SVG plot of the bad day."])
    var plotFile: Path = BUILD_FOLDER.resolve("bad-day.svg")

    @Option(
        names = ["--jvm"],
        paramLabel = "FLAG",
        description = ["One more flag for every client's JVM. {client} is filled in."],
        showDefaultValue = CommandLine.Help.Visibility.NEVER,
    )
    var extraFlags = emptyList<String>()

    @Option(names = ["-h", "--help"], usageHelp = true, description = ["Shows this help."])
    var help = false

    private val results = Results()

    override fun call(): Int {
        validate()
        val plan = Scenario.entries.filter { it.id in scenarios && clientsOf(it).isNotEmpty() }
        require(plan.isNotEmpty()) { "None of $clients takes part in $scenarios" }
        val certificate = if (plan.any { it.workload.protocol != Protocol.PLAIN }) Certificate() else null
        val began = TimeSource.Monotonic.markNow()
        RateScenarios(rounds, timing(), RATE_FLAGS + extraFlags, certificate).use { rates ->
            for ((index, scenario) in plan.withIndex()) {
                val elapsed = began.elapsedNow().inWholeSeconds.seconds
                scenario.progress("Scenario ${index + 1} of ${plan.size}, after $elapsed: ${scenario.title}")
                run(scenario, rates)
                System.err.println("\n${section(scenario, results)}\n")
                Files.writeString(reportFile, report(results, conditions()))
                Files.writeString(chartFile, chart(ratios(results)))
                if (scenario == Scenario.BAD_DAY) Files.writeString(plotFile, badDayPlot(results.badDay))
            }
        }
        print(report(results, conditions()))
        return if (plan.flatMap(results::rows).any { it.failure != null }) 1 else 0
    }

    private fun run(scenario: Scenario, rates: RateScenarios) {
        val names = clientsOf(scenario)
        // The rate scenarios come first, and their JVMs are of no use to the others.
        if (scenario >= Scenario.WAITING) rates.close()
        when (scenario) {
            Scenario.WAITING -> results.waiting = names.map { measureWaiting(it, extraFlags) }
            Scenario.START -> results.startMillis = measureStart(names, extraFlags)
            Scenario.IDLE -> results.idle = measureIdle(names, extraFlags)
            Scenario.CACHE_GROWTH -> results.cacheGrowth = measureCacheGrowth()
            Scenario.BAD_DAY -> results.badDay = names.map { measureBadDay(it, RATE_FLAGS + extraFlags) }
            Scenario.HEDGING -> results.hedging = names.map { measureHedging(it, RATE_FLAGS + extraFlags) }
            else -> results.rates[scenario] = rates.run(scenario, names)
        }
    }

    private fun clientsOf(scenario: Scenario) =
        clients.ifEmpty { comparedClients(scenario) }.distinct().filter(scenario::admits)

    private fun timing() = Timing(
        first = WarmUpPlan(1.seconds, minWarmUp.seconds, maxWarmUp.seconds),
        later = WarmUpPlan(0.5.seconds, 3.seconds, maxLaterWarmUp.seconds),
        rewarm.seconds,
        measure.seconds,
    )

    private fun conditions(): String {
        val platform = listOf("os.name", "os.arch", "java.vm.name", "java.version").map(System::getProperty)
        return "Rates are medians of $rounds × $measure s, with `${(RATE_FLAGS + extraFlags).joinToString(" ")}`.\n" +
            "${platform.joinToString(" ")}, on $CORES cores."
    }

    private fun validate() {
        if (clients.isNotEmpty()) requireKnown("--clients", clients, CLIENTS.keys + PACED_CLIENTS.keys + CEILINGS)
        requireKnown("--scenarios", scenarios, Scenario.entries.map { it.id })
        val needsProxy = Scenario.BAD_DAY.id in scenarios && OKHTTP_HAPROXY in clientsOf(Scenario.BAD_DAY)
        for (program in CEILINGS.filter { it in clients } + listOfNotNull("nginx", "haproxy".takeIf { needsProxy })) {
            requireNotNull(findProgram(program)) { "$program is not installed, or not on the PATH" }
        }
        require(rounds >= 1 && measure >= 0.1) { "--rounds must be at least 1, and --measure at least 0.1" }
        require(minOf(minWarmUp, maxWarmUp, maxLaterWarmUp, rewarm) >= 0) { "A warm-up time cannot be negative" }
        for (file in listOf(reportFile, chartFile, plotFile).map { it.toAbsolutePath() }) {
            require(!Files.isDirectory(file) && Files.isDirectory(file.parent)) {
                "Cannot write $file: it must name a file in a folder that exists"
            }
        }
    }

    private fun requireKnown(option: String, names: List<String>, known: Collection<String>) {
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
