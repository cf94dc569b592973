package dev.berth.internal.wire

import dev.berth.message.isSecretHeader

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
        else -> listOf(printable(if (showsSecrets) piece.line else withoutSecrets(piece)))
    }

    /** Any line is treated as a field if it looks like one, since a broken server may put one anywhere. */
    private fun withoutSecrets(piece: Piece): String {
        val line = piece.line
        val isFolded = line.startsWith(' ') || line.startsWith('\t')
        if (!isFolded) fieldName = line.substringBefore(':', "").trim()
        return when {
            isSecretHeader(fieldName) -> if (isFolded) " $HIDDEN" else "$fieldName: $HIDDEN"
            piece.kind == Piece.Kind.START || fieldName.lowercase() in URL_FIELDS -> withoutUrlSecrets(line)
            else -> line
        }
    }

    private fun withoutUrlSecrets(line: String) = line.replace(USER_INFO, "//$HIDDEN@").replace(PARAMETERS) { found ->
        // A parameter without `=` may be a token, so it counts as a value.
        found.value.take(1) + found.value.drop(1).split('&').joinToString("&") { it.take(it.indexOf('=') + 1) + HIDDEN }
    }

    private companion object {
        const val HIDDEN = "***"
        val URL_FIELDS = setOf("location", "content-location", "referer", "link", "refresh")
        val USER_INFO = Regex("//[^/?#\\s]*@")
        val PARAMETERS = Regex("[?#][^ >]+")
    }
}

internal fun textLines(octets: String): List<String> =
    octets.removeSuffix("\n").split('\n').map { printable(it.removeSuffix("\r")) }

/** As UTF-8, with a dot for whatever is not text or could steer a terminal. */
private fun printable(octets: String): String = octets.octetBytes().decodeToString()
    .map { if (it == '\uFFFD' || (it.category in UNPRINTABLE && it != '\t')) '.' else it }.joinToString("")

private val UNPRINTABLE =
    setOf(CharCategory.CONTROL, CharCategory.FORMAT, CharCategory.LINE_SEPARATOR, CharCategory.PARAGRAPH_SEPARATOR)
