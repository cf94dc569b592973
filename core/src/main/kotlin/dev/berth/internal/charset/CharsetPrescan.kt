package dev.berth.internal.charset

import java.nio.charset.Charset

// Both searches take the first bytes of a document, each as a Latin-1 character.

private val XML_ENCODING = Regex("""^\s*<\?xml\s[^>]*?\bencoding\s*=\s*(["'])([^"'>]*)\1""")
private val CONTENT_CHARSET = Regex("""charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;]*))""")

/** The charset of an XML declaration, which in UTF-16 shows by its zero bytes (XML 1.0 §4.3.3 and appendix F). */
internal fun xmlCharset(start: String): Charset? = when {
    start.startsWith("<\u0000?\u0000") -> Charsets.UTF_16LE
    start.startsWith("\u0000<\u0000?") -> Charsets.UTF_16BE
    else -> XML_ENCODING.find(start)?.let { charsetDeclaredInAscii(it.groupValues[2]) }
}

/** The charset of the first `meta` element that names a known one (WHATWG HTML, "prescan a byte stream"). */
internal fun metaCharset(start: String): Charset? = Prescan(start.lowercase()).charset()

/** A declaration that could be read as ASCII is wrong if it names a charset such as UTF-16. */
private fun charsetDeclaredInAscii(label: String): Charset? {
    val charset = charsetForLabel(if (encodingForLabel(label) == "x-user-defined") "windows-1252" else label)
    return charset?.let { if (String("<?".toByteArray(), it) == "<?") it else Charsets.UTF_8 }
}

private class Prescan(private val html: String) {
    private var at = 0

    fun charset(): Charset? {
        while (at < html.length) {
            when {
                html.startsWith("<!--", at) -> skipPast("-->", from = at + 2)
                isAtTag() -> tag()?.let { return it }
                html[at] == '<' && html.getOrElse(at + 1) { ' ' } in "!/?" -> skipPast(">", from = at)
                else -> at++
            }
        }
        return null
    }

    private fun isAtTag(): Boolean =
        html[at] == '<' && html.getOrElse(at + if (html.startsWith("</", at)) 2 else 1) { ' ' } in 'a'..'z'

    private fun tag(): Charset? {
        val isMeta = html.startsWith("<meta/", at)
        val name = takeWhile { !isAsciiWhitespace(it) && it != '>' && !(isMeta && it == '/') }
        val attributes = attributes()
        // A tag that is cut short may hold half a label.
        if (name != "<meta" || at >= html.length) return null
        val content = attributes["content"]?.takeIf { attributes["http-equiv"] == "content-type" }
        val label = attributes["charset"] ?: content?.let(CONTENT_CHARSET::find)?.groupValues?.drop(1)?.joinToString("")
        return label?.let(::charsetDeclaredInAscii)
    }

    private fun attributes(): Map<String, String> = HashMap<String, String>().apply {
        while (true) {
            takeWhile { isAsciiWhitespace(it) || it == '/' }
            if (at >= html.length || html[at] == '>') break
            val name = html[at++] + takeWhile { !isAsciiWhitespace(it) && it !in "=/>" }
            val value = value()
            getOrPut(name) { value }
        }
    }

    private fun value(): String {
        takeWhile(::isAsciiWhitespace)
        if (html.getOrNull(at) != '=') return ""
        at++
        takeWhile(::isAsciiWhitespace)
        val quote =
            html.getOrNull(at)?.takeIf { it in "\"'" } ?: return takeWhile { !isAsciiWhitespace(it) && it != '>' }
        at++
        return takeWhile { it != quote }.also { at = minOf(at + 1, html.length) }
    }

    private fun skipPast(end: String, from: Int) {
        val found = html.indexOf(end, from)
        at = if (found < 0) html.length else found + end.length
    }

    private inline fun takeWhile(belongs: (Char) -> Boolean): String {
        val start = at
        while (at < html.length && belongs(html[at])) at++
        return html.substring(start, at)
    }
}
