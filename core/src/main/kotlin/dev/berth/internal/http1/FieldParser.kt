package dev.berth.internal.http1

import dev.berth.internal.bytes.decodeOpaque
import dev.berth.internal.http.decodeField
import dev.berth.internal.http.isBlank
import dev.berth.internal.http.isTokenCharacter
import dev.berth.internal.http.protocolFault
import dev.berth.internal.settings.CallOptions
import dev.berth.message.Headers
import java.nio.ByteBuffer

/** Parses field lines up to the empty line (RFC 9112 §5), for a head or for trailers. */
internal class FieldParser(private val options: CallOptions, private val isTrailer: Boolean = false) {
    val lines: LineScanner = LineScanner(options.maxHeadBytes, options::headTooLarge)
    private val namesAndValues = ArrayList<String>(TYPICAL_FIELDS * 2)
    private var folded: StringBuilder? = null
    private var fieldCount = 0
    private var isSkipping = false

    /** Whether a line was so odd that another reader might frame the message differently. */
    var hasForgiven: Boolean = false
        private set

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
        if (fieldCount++ == options.maxHeadFields) throw options.tooManyFields()
        val bytes = lines.bytes
        var nameEnd = lines.start
        while (nameEnd < lines.end && isTokenCharacter(bytes[nameEnd].toInt())) nameEnd++
        // RFC 9112 §5.1 has a proxy drop blanks before the colon of a response, so a client meets them too.
        var colon = nameEnd
        while (colon < lines.end && isBlankAt(colon)) colon++
        isSkipping = nameEnd == lines.start || colon == lines.end || bytes[colon] != COLON
        if (isSkipping) return skipLine()
        val name = fieldName(bytes, lines.start, nameEnd)
        if (colon > nameEnd && resemblesFraming(name)) hasForgiven = true
        namesAndValues += name
        namesAndValues += valueFrom(colon + 1, name)
    }

    /** Scripts and devices let stray text into their heads. A bare CR counts, since some readers end a line there. */
    private fun skipLine() {
        val line = decodeOpaque(lines.bytes, lines.start, lines.end)
        val names = line.split('\r').map { part -> part.dropWhile { !it.isLetter() }.substringBefore(':') }
        val doubt = when {
            names.any(::resemblesFraming) -> "a header that frames the body"
            line.startsWith('\r') -> "the end of the head"
            line.startsWith("HTTP/", ignoreCase = true) -> "the start of another response"
            isTrailer && ':' !in line -> "more of the body"
            else -> null
        }
        if (doubt != null) throw protocolFault("Header line $fieldCount is malformed, and could be taken for $doubt")
        hasForgiven = true
    }

    /** RFC 9112 §5.2. A folded line with no field before it is ignored, as §2.2 allows. */
    private fun unfold() {
        if (isSkipping || namesAndValues.isEmpty()) {
            hasForgiven = true
            return
        }
        val name = namesAndValues[namesAndValues.size - 2]
        if (folded == null && resemblesFraming(name)) hasForgiven = true
        folded = (folded ?: StringBuilder(namesAndValues.last())).append(' ').append(valueFrom(lines.start, name))
    }

    private fun resemblesFraming(name: String): Boolean {
        val letters = name.uppercase().filter { it in 'A'..'Z' }
        return "CONTENTLENGTH" in letters || "TRANSFERENCODING" in letters || "CONTENTENCODING" in letters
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
