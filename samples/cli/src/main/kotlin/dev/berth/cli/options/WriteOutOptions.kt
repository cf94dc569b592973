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
        val unknown = PIECE.findAll(format.orEmpty()).mapNotNull { it.groups[1]?.value }.find { it !in Facts.VARIABLES }
        require(unknown == null) {
            "--write-out has no variable $unknown; it has ${Facts.VARIABLES.keys.joinToString()}"
        }
    }

    fun render(facts: Facts): String = PIECE.replace(format.orEmpty()) { piece ->
        ESCAPES[piece.value] ?: Facts.VARIABLES.getValue(piece.groupValues[1])(facts).toString()
    }

    /** As in curl, the file's own line breaks do not count. */
    private fun formatIn(name: String) = console.readText(name).decodeToString().lines().joinToString("")

    private companion object {
        val PIECE = Regex("""%%|\\[nrt\\]|%\{([^}]*)}""")
        val ESCAPES = mapOf("%%" to "%", "\\n" to "\n", "\\r" to "\r", "\\t" to "\t", "\\\\" to "\\")
    }
}
