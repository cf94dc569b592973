package dev.berth.internal.charset

import dev.berth.internal.bytes.holdsAt
import dev.berth.internal.http.excerpt
import dev.berth.message.MediaType
import java.nio.CharBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset

/** [bytes] as text, without a byte-order mark. What is malformed becomes U+FFFD. */
internal fun decodeText(bytes: ByteArray, charset: Charset): String {
    val text = String(bytes, charset)
    return if (text.holdsAt("\uFEFF", 0)) text.substring(1) else text
}

/** Labels have their registered meaning here, not a browser's wider one, since any server must read the result. */
private fun charsetToSend(contentType: String?): Charset {
    // The parameters count even after a malformed type, which is sent as it stands.
    val parameters = contentType.orEmpty().substringAfter(';', "")
    val label = MediaType("text/plain;$parameters").parameters["charset"] ?: return Charsets.UTF_8
    return requireNotNull(platformCharset(label.trim('\'', ' '))?.takeIf { it.canEncode() }) {
        "The content type names the charset ${excerpt(label)}, which this platform cannot encode"
    }
}

internal fun encodeText(text: String, contentType: String?): ByteArray {
    val charset = charsetToSend(contentType)
    if (charset == Charsets.UTF_8) return text.toByteArray()
    try {
        val encoded = charset.newEncoder().encode(CharBuffer.wrap(text))
        return ByteArray(encoded.remaining()).also { encoded.get(it) }
    } catch (cause: CharacterCodingException) {
        throw IllegalArgumentException("The text has a character that $charset cannot encode", cause)
    }
}

/** The text of a file as an editor may have saved it: UTF-8 or UTF-16, with or without a byte-order mark. */
internal fun decodeSavedText(bytes: ByteArray): String = decodeText(bytes, savedCharset(bytes))

internal fun savedCharset(bytes: ByteArray): Charset {
    val first = bytes.getOrElse(0) { 1 }.toInt() and 0xFF
    val second = bytes.getOrElse(1) { 1 }.toInt() and 0xFF
    return when {
        (first == 0xFF && second == 0xFE) || second == 0 -> Charsets.UTF_16LE
        (first == 0xFE && second == 0xFF) || first == 0 -> Charsets.UTF_16BE
        else -> Charsets.UTF_8
    }
}
