package dev.berth.internal.charset

import dev.berth.internal.bytes.holdsAt
import dev.berth.message.MediaType
import java.nio.charset.Charset

/** How far into a body a charset declaration is looked for, as in HTML's prescan. */
internal const val PRESCAN_BYTES = 1024

private const val XML_OPENING = "<?xml"

/** Each byte is written as a Latin-1 character. UTF-32LE comes first, since its mark starts with that of UTF-16LE. */
private val BYTE_ORDER_MARKS = listOf(
    "\u00EF\u00BB\u00BF" to "UTF-8",
    "\u00FF\u00FE\u0000\u0000" to "UTF-32LE",
    "\u0000\u0000\u00FE\u00FF" to "UTF-32BE",
    "\u00FF\u00FE" to "UTF-16LE",
    "\u00FE\u00FF" to "UTF-16BE",
)

/** What the first bytes of a body and its [type] say about its text. */
internal class ContentSniffer(private val type: MediaType?, bytes: ByteArray) {
    private val start = String(bytes, 0, minOf(bytes.size, PRESCAN_BYTES), Charsets.ISO_8859_1)
    private val marked = BYTE_ORDER_MARKS.firstOrNull { start.holdsAt(it.first, 0) }?.let { platformCharset(it.second) }
    private val declared: Charset? = marked ?: type?.charset ?: declaredInMarkup()

    val charset: Charset get() = declared ?: Charsets.UTF_8

    /** Whether the bytes may be part of a byte-order mark. */
    val isInsideMark: Boolean
        get() = BYTE_ORDER_MARKS.any { (mark) -> mark.length > start.length && mark.startsWith(start) }

    /** Whether a declaration in bytes still to come could change [charset]. */
    val awaitsDeclaration: Boolean get() = declared == null && start.length < PRESCAN_BYTES && mayBeMarkup

    val isXml: Boolean get() = type?.isXml ?: text.trimStart(::isAsciiWhitespace).startsWith(XML_OPENING)

    val isText: Boolean
        get() = when {
            type == null -> text.none(::isBinary)

            type.type == "text" || type.isXml || type.subtype.substringAfterLast('+').isTextFormat() -> true

            // Some servers add a charset to every type, so it takes the bytes to confirm it.
            else -> type.type == "application" && type.charset != null && text.none(::isBinary)
        }

    private val text: String get() = decodeText(start.toByteArray(Charsets.ISO_8859_1), charset)

    private val mayBeMarkup: Boolean
        get() = if (type == null) {
            start.firstOrNull { !isAsciiWhitespace(it) && it != '\u0000' }.let { it == null || it == '<' }
        } else {
            type.isXml || type.isHtml
        }

    private fun declaredInMarkup(): Charset? = when {
        !mayBeMarkup -> null
        type == null || type.isHtml -> xmlCharset(start) ?: metaCharset(start)
        else -> xmlCharset(start)
    }
}

private fun String.isTextFormat(): Boolean = when (removePrefix("x-")) {
    "json", "ndjson", "jsonl", "jsonlines", "json-seq", "javascript", "ecmascript" -> true
    "www-form-urlencoded", "yaml", "toml", "sql", "graphql", "sh", "xml-dtd" -> true
    else -> false
}

/** WHATWG MIME Sniffing §3, "binary data byte". */
private fun isBinary(char: Char): Boolean = char < ' ' && !isAsciiWhitespace(char) && char != '\u001B'
