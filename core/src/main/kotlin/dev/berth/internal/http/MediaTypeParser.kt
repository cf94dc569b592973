package dev.berth.internal.http

import dev.berth.message.MediaType

/** WHATWG MIME Sniffing §4.4, "parse a MIME type". */
internal fun parseMediaType(text: String): MediaType? = MediaTypeParser(text.trim(::isHttpWhitespace)).parse()

/** WHATWG Fetch, "extract a MIME type": the last usable value, which inherits the charset of its like before it. */
internal fun extractMediaType(values: List<String>): MediaType? {
    val elements = ArrayList<String>().also { splitList(values.joinToString(", "), it) }
    var last: MediaType? = null
    var charset: String? = null
    for (next in elements.mapNotNull(::parseMediaType).filter { it.essence != "*/*" }) {
        if (next.essence != last?.essence) charset = next.parameters["charset"]
        last = if (charset == null || "charset" in next.parameters) {
            next
        } else {
            MediaType(next.type, next.subtype, next.parameters + ("charset" to charset))
        }
    }
    return last
}

private fun isHttpWhitespace(char: Char): Boolean = isBlank(char) || char == '\r' || char == '\n'

private fun isQuotable(char: Char): Boolean = char == '\t' || char in ' '..'~' || char in '\u0080'..'\u00FF'

private class MediaTypeParser(private val text: String) {
    private var at = 0

    fun parse(): MediaType? {
        val type = takeUntil { it == '/' }
        if (!skip('/')) return null
        val subtype = restOfPart()
        if (!isToken(type) || !isToken(subtype)) return null
        val parameters = LinkedHashMap<String, String>()
        while (skip(';')) {
            val name = takeUntil { it == ';' || it == '=' }.trimStart(::isHttpWhitespace)
            val value = value() ?: continue
            if (isToken(name) && value.all(::isQuotable)) parameters.getOrPut(name.lowercase()) { value }
        }
        return MediaType(type.lowercase(), subtype.lowercase(), parameters)
    }

    private fun value(): String? = when {
        !skip('=') -> null
        skip('"') -> quoted().also { restOfPart() }
        else -> restOfPart().ifEmpty { null }
    }

    private fun quoted(): String = buildString {
        while (at < text.length && !skip('"')) {
            if (at < text.lastIndex) skip('\\')
            append(text[at++])
        }
    }

    private fun restOfPart(): String = takeUntil { it == ';' }.trimEnd(::isHttpWhitespace)

    private fun skip(char: Char): Boolean = (at < text.length && text[at] == char).also { if (it) at++ }

    private inline fun takeUntil(isEnd: (Char) -> Boolean): String {
        val start = at
        while (at < text.length && !isEnd(text[at])) at++
        return text.substring(start, at)
    }
}
