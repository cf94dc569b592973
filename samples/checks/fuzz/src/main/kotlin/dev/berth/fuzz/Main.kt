package dev.berth.fuzz

import dev.berth.testing.parsers.PARSER_TARGETS
import dev.berth.testing.parsers.parserTarget
import picocli.CommandLine
import picocli.CommandLine.Command
import picocli.CommandLine.Option
import picocli.CommandLine.Parameters
import java.io.File
import java.util.concurrent.Callable
import kotlin.system.exitProcess

fun main(arguments: Array<String>) {
    val command = CommandLine(Fuzz()).setExecutionExceptionHandler { failure, _, _ ->
        if (failure !is IllegalArgumentException) throw failure
        System.err.println(failure.message)
        CommandLine.ExitCode.USAGE
    }
    exitProcess(command.execute(*arguments))
}

@Command(name = "fuzz", description = ["Fuzzes Berth's parsers, and exits with 1 if it finds a fault."])
internal class Fuzz : Callable<Int> {
    @Parameters(paramLabel = "TARGET", description = ["The parsers to try; all by default."])
    var names: List<String> = ArrayList()

    @Option(names = ["--seconds"], description = ["The time for each target; 20 by default."])
    var seconds: Int = 20

    @Option(names = ["--linearity"], description = ["Times hostile input at two sizes instead."])
    var isLinearity: Boolean = false

    @Option(names = ["-h", "--help"], usageHelp = true, description = ["Shows this help."])
    var wantsHelp: Boolean = false

    override fun call(): Int {
        // To the fuzzer, 0 means for ever.
        require(seconds > 0) { "--seconds must be at least 1" }
        val targets = names.map(::parserTarget).ifEmpty { PARSER_TARGETS }
        val jar = File(javaClass.protectionDomain.codeSource.location.toURI())
        val failed = targets.filterNot { if (isLinearity) isLinear(it) else Campaign(it, jar).survives(seconds) }
        if (failed.isNotEmpty()) println("Failed: ${failed.joinToString { it.name }}")
        return if (failed.isEmpty()) 0 else 1
    }
}
