package dev.berth.cli

import dev.berth.cli.demo.runDemo
import dev.berth.cli.io.Console
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.failureOf
import dev.berth.cli.io.findTerminal
import dev.berth.cli.io.recoverArguments
import dev.berth.cli.options.Action
import dev.berth.cli.options.Invocation
import dev.berth.cli.options.OptionParser
import java.io.FileDescriptor
import java.io.FileOutputStream
import kotlin.system.exitProcess

/** Runs the command and exits with curl's code for the outcome. */
fun main(arguments: Array<String>) {
    // Picocli would load converters for these types, which no option has.
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*")
    // Not System.out, which swallows the news of a closed pipe.
    val console = Console(System.`in`, FileOutputStream(FileDescriptor.out), System.err, ::findTerminal)
    exitProcess(runCommand(arguments.asList(), console, System.getenv()).number)
}

/** The whole command, short of ending the process. */
internal fun runCommand(
    arguments: List<String>,
    console: Console,
    environment: Map<String, String> = emptyMap(),
): ExitCode = try {
    val invocation = Invocation(console, environment)
    val parser = OptionParser(invocation)
    parser.parse(recoverArguments(arguments))
    when (invocation.action) {
        Action.HELP -> ExitCode.OK.also { console.print(parser.help()) }
        Action.VERSION -> ExitCode.OK.also { console.print("berth ${version()} (Java ${Runtime.version()})\n") }
        Action.DEMO -> ExitCode.OK.also { runDemo(console) }
        Action.TRANSFER -> invocation.use { Transfers(it, console).run() }
    }
} catch (cause: Throwable) {
    failureOf(cause).also(console::report).code
}

private fun version(): String =
    checkNotNull(Invocation::class.java.getResource("/dev/berth/cli/version.txt")).readText().trim()
