package dev.berth.cli.io

import java.io.InputStream
import java.io.OutputStream
import java.io.PrintStream

/** The command's three standard streams. */
internal class Console(val input: InputStream, val output: OutputStream, private val errors: PrintStream) {
    fun print(text: String) = writing("standard output") { output.write(text.toByteArray()) }

    /** Writes [lines] to standard error in one piece. Nothing in them can break a line or steer a terminal. */
    fun log(lines: List<String>) = errors.print(
        lines.joinToString("") { line -> line.map { if (it.isISOControl()) ' ' else it }.joinToString("") + "\n" },
    )

    fun report(failure: Failure) = log(listOf("berth: (${failure.code.number}) ${failure.message}"))
}
