package dev.berth.cli.io

import java.io.InputStream
import java.io.OutputStream
import java.io.PrintStream

/** The command's three standard streams. */
internal class Console(
    val input: InputStream,
    val output: OutputStream,
    val errors: PrintStream,
    findTerminal: () -> Terminal? = { null },
) {
    private var status = ""

    val terminal: Terminal? by lazy(findTerminal)

    fun print(text: String) = writing("standard output") { output.write(text.toByteArray()) }

    /** Writes [lines] to standard error in one piece. Nothing in them can break a line or steer a terminal. */
    @Synchronized
    fun log(lines: List<String>) {
        val eraser = if (status.isEmpty()) "" else "\r${" ".repeat(status.length)}\r"
        val text = lines.map { line -> line.map { if (it.isISOControl()) ' ' else it }.joinToString("") + "\n" }
        errors.print(text.joinToString("", prefix = eraser, postfix = status))
    }

    fun report(failure: Failure) = log(listOf("berth: (${failure.code.number}) ${failure.message}"))

    /** Replaces the status line, which stays below whatever is logged until it [isFinal]. */
    @Synchronized
    fun showStatus(line: String, isFinal: Boolean) {
        errors.print("\r${line.padEnd(status.length)}${if (isFinal) "\n" else ""}")
        status = if (isFinal) "" else line
    }
}
