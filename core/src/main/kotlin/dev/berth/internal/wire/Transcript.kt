package dev.berth.internal.wire

import dev.berth.internal.http.HIDDEN
import dev.berth.internal.http.holdsUrl
import dev.berth.internal.http.isSecretHeader
import dev.berth.internal.http.printable
import dev.berth.internal.http.withoutUrlSecrets

/** Turns one direction of a connection into readable lines. */
internal interface Transcript {
    fun feed(octets: String): List<String>

    /** What was held back when the direction ended. */
    fun rest(): List<String>
}

/** HTTP/1, line by line. A line of a head is held back until it is whole, since only then can it be judged. */
internal class Http1Transcript(private val side: Http1Splitter.Side, private val showsSecrets: Boolean) : Transcript {
    private var fieldName = ""

    override fun feed(octets: String): List<String> = side.feed(octets).flatMap(::linesOf)

    override fun rest(): List<String> = side.rest().flatMap(::linesOf)

    private fun linesOf(piece: Piece): List<String> = when {
        piece.kind == Piece.Kind.DATA -> textLines(piece.octets)
        piece.kind == Piece.Kind.FRAMING && piece.line.isEmpty() -> emptyList()
        else -> listOf(printableUtf8(if (showsSecrets) piece.line else withoutSecrets(piece)))
    }

    /** Any line is treated as a field if it looks like one, since a broken server may put one anywhere. */
    private fun withoutSecrets(piece: Piece): String {
        val line = piece.line
        val isFolded = line.startsWith(' ') || line.startsWith('\t')
        if (!isFolded) fieldName = line.substringBefore(':', "").trim()
        return when {
            isSecretHeader(fieldName) -> if (isFolded) " $HIDDEN" else "$fieldName: $HIDDEN"
            piece.kind == Piece.Kind.START || holdsUrl(fieldName) -> withoutUrlSecrets(line)
            else -> line
        }
    }
}

internal fun textLines(octets: String): List<String> =
    octets.removeSuffix("\n").split('\n').map { printableUtf8(it.removeSuffix("\r")) }

private fun printableUtf8(octets: String): String = printable(octets.octetBytes().decodeToString())
