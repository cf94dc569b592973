package dev.berth.message

import java.nio.CharBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset

/** The charset that a `Content-Type` value names, if this platform knows it. */
internal fun declaredCharset(contentType: String?): Charset? {
    val label = contentType.orEmpty().split(';').drop(1).map { it.trim() }
        .firstOrNull { it.startsWith("charset=", ignoreCase = true) }?.substringAfter('=')?.trim('"', '\'')
    return label?.let { runCatching { Charset.forName(it) }.getOrNull() }
}

internal fun encodeText(text: String, contentType: String?): ByteArray {
    val charset = declaredCharset(contentType) ?: Charsets.UTF_8
    if (charset == Charsets.UTF_8) return text.toByteArray()
    try {
        val encoded = charset.newEncoder().encode(CharBuffer.wrap(text))
        return ByteArray(encoded.remaining()).also { encoded.get(it) }
    } catch (cause: CharacterCodingException) {
        throw IllegalArgumentException("The text has a character that $charset cannot encode", cause)
    }
}

/** The text of a file as an editor may have saved it: UTF-8 or UTF-16, with or without a byte-order mark. */
internal fun decodeSavedText(bytes: ByteArray): String {
    val first = bytes.getOrElse(0) { 1 }.toInt() and 0xFF
    val second = bytes.getOrElse(1) { 1 }.toInt() and 0xFF
    val charset = when {
        (first == 0xFF && second == 0xFE) || second == 0 -> Charsets.UTF_16LE
        (first == 0xFE && second == 0xFF) || first == 0 -> Charsets.UTF_16BE
        else -> Charsets.UTF_8
    }
    return String(bytes, charset).removePrefix("\uFEFF")
}
