package dev.berth.internal.http

// What logs do to text before they show it.

internal const val HIDDEN: String = "***"

private val URL_FIELDS = setOf("location", "content-location", "referer", "link", "refresh")
private val USER_INFO = Regex("//[^/?#\\s]*@")
private val PARAMETERS = Regex("[?#][^ >]+")
private val UNPRINTABLE =
    setOf(CharCategory.CONTROL, CharCategory.FORMAT, CharCategory.LINE_SEPARATOR, CharCategory.PARAGRAPH_SEPARATOR)

private val SECRET_NAME = Regex(
    "passw|passphrase|^pass$|pwd|secret|token|credential|authorization|assertion|cookie|signature|jwt|" +
        "(api|access|private).?key|session.?id|^code$|code_verifier",
)

/** The name of a field in JSON, a form or XML. A match ends where its value begins. */
private val BODY_FIELD = Regex("\"([^\"]{1,99})\"\\s*:\\s*|([\\w.%\\[\\]-]{1,99})=|<([\\w:.-]{1,99})[^<>]{0,200}>")

internal fun holdsUrl(fieldName: String): Boolean = fieldName.lowercase() in URL_FIELDS

internal fun fieldWithoutSecrets(name: String, value: String): String = when {
    isSecretHeader(name) -> HIDDEN
    holdsUrl(name) -> withoutUrlSecrets(value)
    else -> value
}

internal fun withoutUrlSecrets(text: String): String = text.replace(USER_INFO, "//$HIDDEN@").replace(PARAMETERS) {
    // A parameter without `=` may be a token, so it counts as a value.
    val pairs = it.value.drop(1).split('&')
    it.value.take(1) + pairs.joinToString("&") { pair -> pair.take(pair.indexOf('=') + 1) + HIDDEN }
}

/** [text], which may be cut off anywhere, without the values of secret fields and of those in [names]. */
internal fun bodyWithoutSecrets(text: String, names: Set<String>): String = buildString {
    var at = 0
    while (true) {
        val field = BODY_FIELD.find(text, at) ?: break
        val name = field.groupValues.drop(1).joinToString("").lowercase()
        val valueStart = field.range.last + 1
        if (name in names || SECRET_NAME.containsMatchIn(name)) {
            append(text, at, valueStart).append(HIDDEN)
            at = endOfValue(text, valueStart, opener = field.value)
        } else {
            // A tag's attributes are fields too.
            val next = field.groups[3]?.range?.last?.plus(1) ?: valueStart
            append(text, at, next)
            at = next
        }
    }
    append(text, at, text.length)
}

private fun endOfValue(text: String, start: Int, opener: String): Int {
    val end = when {
        opener.startsWith('<') -> text.indexOf("</" + opener.drop(1).takeWhile { it != '>' && it > ' ' }, start)
        opener.startsWith('"') || text.startsWith("\"", start) -> endOfJsonValue(text, start)
        else -> text.indexOfAny(charArrayOf('&', '\n'), start)
    }
    return if (end < 0) text.length else end
}

private fun endOfJsonValue(text: String, start: Int): Int {
    var depth = 0
    var isQuoted = false
    var at = start
    while (at < text.length) {
        val char = text[at]
        when {
            char == '\\' -> at++
            char == '"' -> isQuoted = !isQuoted
            isQuoted -> Unit
            depth == 0 && char in ",}]>" -> return at
            char in "{[" -> depth++
            char in "}]" -> depth--
        }
        at++
    }
    return -1
}

/** With a dot for whatever is not text or could steer a terminal. */
internal fun printable(text: String): String =
    text.map { if (it == '\uFFFD' || (it.category in UNPRINTABLE && it != '\t')) '.' else it }.joinToString("")
