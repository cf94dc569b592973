package dev.berth.cli.options

import dev.berth.cli.io.Console
import dev.berth.cli.io.Facts
import dev.berth.cli.io.readText

/** What is printed after each transfer. */
internal class WriteOutOptions(private val console: Console) : TransferGroup {
    private var format: String? = null

    val isGiven: Boolean get() = format != null

    override val options = listOf(
        Valued("-w --write-out", "format|@file", "Print this after each transfer, with %{variables} filled in") {
            format = if (it.startsWith('@')) formatIn(it.drop(1)) else it
        },
        // Output is never buffered, so there is nothing to turn off.
        Flag("-N --no-buffer", "Write each piece of a body as it arrives, which is always so") { },
    )

    override fun check() {
        for (piece in PIECE.findAll(format.orEmpty()).filter { it.value !in ESCAPES }) {
            val (function, name) = piece.destructured
            require(function.isEmpty() || function == "header") { "--write-out has no %$function{}; it has %header{}" }
            require(function.isNotEmpty() || name in Facts.VARIABLES) {
                "--write-out has no variable $name; it has ${Facts.VARIABLES.keys.joinToString()}"
            }
            require(function.isEmpty() || HEADER_NAME.matches(name)) { "--write-out's %header{} needs a header's name" }
        }
    }

    fun render(facts: Facts): String = PIECE.replace(format.orEmpty()) { piece ->
        val (function, name) = piece.destructured
        ESCAPES[piece.value]
            ?: if (function.isEmpty()) "${Facts.VARIABLES.getValue(name)(facts)}" else facts.header(name)
    }

    /** As in curl, the file's own line breaks do not count. */
    private fun formatIn(name: String) = console.readText(name).decodeToString().lines().joinToString("")

    private companion object {
        val PIECE = Regex("""%%|\\[nrt\\]|%(\w*)\{([^}]*)}""")
        val HEADER_NAME = Regex("""[\w!#$%&'*+.^`|~-]+""")
        val ESCAPES = mapOf("%%" to "%", "\\n" to "\n", "\\r" to "\r", "\\t" to "\t", "\\\\" to "\\")
    }
}
