package dev.berth.cli.io

import java.io.IOException
import java.lang.ProcessBuilder.Redirect

/** The terminal behind standard error. */
internal class Terminal(val columns: Int, val showsStandardOutput: Boolean)

/** Java cannot ask about standard error alone, so a shell that inherits it does. Null if it is no terminal. */
internal fun findTerminal(): Terminal? = try {
    fun shell(script: String, output: Redirect) =
        ProcessBuilder("/bin/sh", "-c", script).redirectOutput(output).redirectError(Redirect.INHERIT).start()

    fun columns() = shell("stty size <&2 2>/dev/null", Redirect.PIPE).inputReader().use { it.readText() }
        .trim().substringAfter(' ').toIntOrNull()?.takeIf { it > 0 } ?: USUAL_COLUMNS

    fun isTerminal(descriptor: Int) = shell("test -t $descriptor", Redirect.INHERIT).waitFor() == 0

    if (isTerminal(2)) Terminal(columns(), isTerminal(1)) else null
} catch (ignored: IOException) {
    // There is no shell, as on Windows.
    null
}

private const val USUAL_COLUMNS = 80
