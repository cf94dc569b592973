package dev.berth.internal.http

import dev.berth.internal.bytes.decodeOpaque

private const val TOKEN_PUNCTUATION = "!#$%&'*+-.^_`|~"

private val tokenCharacters = BooleanArray(128) { it.toChar().isLetterOrDigit() || it.toChar() in TOKEN_PUNCTUATION }

/** RFC 9110 §5.6.2. */
internal fun isTokenCharacter(code: Int): Boolean = code in tokenCharacters.indices && tokenCharacters[code]

internal fun isToken(text: String): Boolean = text.isNotEmpty() && text.all { isTokenCharacter(it.code) }

internal fun isBlank(character: Char): Boolean = character == ' ' || character == '\t'

private val connectionSpecific = setOf("connection", "keep-alive", "proxy-connection", "transfer-encoding", "upgrade")

/** Whether a field, named in lower case, is about one HTTP/1 connection and so has no place in HTTP/2. */
internal fun isConnectionSpecific(name: String): Boolean = name in connectionSpecific

/** Names only the offending character, since a mistyped header may hold a secret. */
internal fun requireToken(text: String, what: String) {
    require(text.isNotEmpty()) { "$what is empty" }
    val at = text.indexOfFirst { !isTokenCharacter(it.code) }
    require(at < 0) { "$what has ${describe(text[at])} at index $at" }
}

internal fun requireFieldValue(name: String, value: String) {
    val at = value.indexOfFirst(::isControl)
    require(at < 0) { "The value of the $name header has ${describe(value[at])} at index $at" }
}

private fun describe(character: Char): String = when (character) {
    '\r', '\n' -> "a line break"
    in '!'..'~' -> "'$character'"
    else -> "the character U+${character.code.toString(16).uppercase().padStart(4, '0')}"
}

/** Adds the elements of a comma-separated list (RFC 9110 §5.6.1); a comma inside quotes separates nothing. */
internal fun splitList(value: String, into: MutableList<String>) {
    var start = 0
    var quoted = false
    var at = 0
    while (at <= value.length) {
        val character = value.getOrNull(at)
        if (character == null || (character == ',' && !quoted)) {
            val element = value.substring(start, at).trim(::isBlank)
            if (element.isNotEmpty()) into += element
            start = at + 1
        } else if (character == '"') {
            quoted = !quoted
        } else if (character == '\\' && quoted && at + 1 < value.length) {
            at++
        }
        at++
    }
}

/**
 * A received field value as text, in UTF-8 where it is valid. Control characters become spaces (RFC 9110 §5.5), so that
 * a value can be logged or sent on.
 */
internal fun decodeField(bytes: ByteArray, from: Int, until: Int, name: String = ""): String {
    decodePlainField(bytes, from, until)?.let { return it }
    val text = runCatching { bytes.decodeToString(from, until, throwOnInvalidSequence = true) }
        .getOrElse { decodeNonUtf8(bytes.copyOfRange(from, until), name) }
    return String(CharArray(text.length) { if (isControl(text[it])) ' ' else text[it] })
}

/** Latin-1, except for the fields whose bytes go back to the server, which must get them unchanged. */
private fun decodeNonUtf8(bytes: ByteArray, name: String): String = when (name.lowercase()) {
    "set-cookie", "etag", "www-authenticate", "proxy-authenticate", "authentication-info" -> decodeOpaque(bytes)
    "location" -> bytes.joinToString("", transform = ::asciiOrEscape)
    else -> String(bytes, Charsets.ISO_8859_1)
}

private fun asciiOrEscape(byte: Byte): String = if (byte < 0) "%%%02X".format(byte) else "${byte.toInt().toChar()}"

/** A field value that is all printable ASCII, or else null. */
internal fun decodePlainField(bytes: ByteArray, from: Int, until: Int): String? {
    for (at in from until until) if (bytes[at] !in 0x20..0x7E) return null
    return String(bytes, from, until - from, Charsets.ISO_8859_1)
}

private fun isControl(character: Char): Boolean = (character < ' ' && character != '\t') || character == '\u007F'
