package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.Headers
import dev.berth.message.decodeField
import dev.berth.message.isBlank
import dev.berth.message.isTokenCharacter
import dev.berth.message.protocolFault
import java.nio.ByteBuffer

/** Parses field lines up to the empty line (RFC 9112 §5), for a head or for trailers. */
internal class FieldParser(private val options: CallOptions) {
    val lines: LineScanner = LineScanner(options.maxHeadBytes, options::headTooLarge)
    private val namesAndValues = ArrayList<String>(TYPICAL_FIELDS * 2)
    private var folded: StringBuilder? = null

    /** The fields once they are complete; until then null, with all of [input] taken. */
    fun feed(input: ByteBuffer): Headers? {
        while (lines.next(input)) {
            if (!lines.isEmptyLine && isBlankAt(lines.start)) {
                unfold()
                continue
            }
            folded?.let { namesAndValues[namesAndValues.lastIndex] = it.toString().trim(::isBlank) }
            folded = null
            if (lines.isEmptyLine) return Headers(namesAndValues)
            addField()
        }
        return null
    }

    private fun addField() {
        if (namesAndValues.size / 2 == options.maxHeadFields) throw options.tooManyFields()
        val bytes = lines.bytes
        var nameEnd = lines.start
        while (nameEnd < lines.end && isTokenCharacter(bytes[nameEnd].toInt())) nameEnd++
        // RFC 9112 §5.1 has a proxy drop blanks before the colon of a response, so a client meets them too.
        var colon = nameEnd
        while (colon < lines.end && isBlankAt(colon)) colon++
        if (nameEnd == lines.start || colon == lines.end || bytes[colon] != COLON) {
            throw protocolFault("Header line ${namesAndValues.size / 2 + 1} is not a name, a colon and a value")
        }
        namesAndValues += String(bytes, lines.start, nameEnd - lines.start, Charsets.ISO_8859_1)
        namesAndValues += valueFrom(colon + 1, namesAndValues.last())
    }

    /** RFC 9112 §5.2. A folded line with no field before it is ignored, as §2.2 allows. */
    private fun unfold() {
        val value = folded ?: StringBuilder(namesAndValues.lastOrNull() ?: return)
        folded = value.append(' ').append(valueFrom(lines.start, namesAndValues[namesAndValues.size - 2]))
    }

    private fun valueFrom(start: Int, name: String): String {
        var from = start
        var until = lines.end
        while (from < until && isBlankAt(from)) from++
        while (until > from && isBlankAt(until - 1)) until--
        return decodeField(lines.bytes, from, until, name)
    }

    private fun isBlankAt(index: Int) = isBlank(lines.bytes[index].toInt().toChar())

    private companion object {
        const val TYPICAL_FIELDS = 12
        const val COLON = ':'.code.toByte()
    }
}
