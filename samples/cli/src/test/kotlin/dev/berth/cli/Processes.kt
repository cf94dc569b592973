package dev.berth.cli

import java.util.concurrent.TimeUnit

/** Starts the command in a JVM with a small heap. [launcher] is a program that the command line is handed to. */
internal fun startBerth(vararg arguments: Any, launcher: List<String> = emptyList()): Process {
    val java = listOf("${System.getProperty("java.home")}/bin/java", "-Xmx48m")
    val command = listOf("-cp", System.getProperty("java.class.path"), "dev.berth.cli.MainKt", "-f", "-m", "120")
    return ProcessBuilder(launcher + java + command + arguments.map { "$it" }).start()
}

/** Waits for a command that prints little. */
internal fun Process.outcome(): Outcome = try {
    check(waitFor(150, TimeUnit.SECONDS)) { "The command did not end" }
    Outcome(exitValue(), inputReader().readText(), errorReader().readText())
} finally {
    destroyForcibly()
}
