@file:JvmName("PercentEncoding")

package dev.berth.message

import dev.berth.internal.bytes.ASCII_END
import dev.berth.internal.bytes.AsciiSet
import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.HEX
import dev.berth.internal.bytes.asciiDigit
import dev.berth.internal.bytes.position
import dev.berth.internal.url.UrlCharacters
import java.nio.CharBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset

private const val HEX_DIGITS = "0123456789ABCDEF"
private const val ESCAPE_LENGTH = 3
private const val REPLACEMENT = 0xFFFD

/**
 * Escapes all of [text] but letters, digits and `-._~`, so that it stays text in any part of a URL.
 *
 * @throws IllegalArgumentException if [charset] lacks one of its characters.
 */
@JvmOverloads
public fun percentEncode(text: String, charset: Charset = Charsets.UTF_8): String =
    escape(text, UrlCharacters.unreserved, charset)

/**
 * Escapes a name or value of `application/x-www-form-urlencoded`, in which a space is `+`.
 *
 * @throws IllegalArgumentException if [charset] lacks one of its characters.
 */
@JvmOverloads
public fun formEncode(text: String, charset: Charset = Charsets.UTF_8): String =
    escape(text, UrlCharacters.form, charset).replace("%20", "+")

/** Undoes the escapes in [text]. A `%` that starts none is kept; bytes invalid in [charset] become U+FFFD. */
@JvmOverloads
public fun percentDecode(text: String, charset: Charset = Charsets.UTF_8): String {
    if (charset == Charsets.UTF_8 && '%' !in text) return text
    val decoded = StringBuilder(text.length)
    val bytes = ByteArray(text.length)
    var count = 0
    var index = 0
    // Plain ASCII is decoded along with the escapes, since in Shift_JIS or GBK it may be half of a character.
    while (index < text.length) {
        val escaped = escapedByteAt(text, index)
        when {
            escaped >= 0 -> bytes[count++] = escaped.toByte()

            text[index].code < ASCII_END -> bytes[count++] = text[index].code.toByte()

            else -> {
                decoded.append(String(bytes, 0, count, charset)).append(text[index])
                count = 0
            }
        }
        index += if (escaped >= 0) ESCAPE_LENGTH else 1
    }
    return decoded.append(String(bytes, 0, count, charset)).toString()
}

/** Like [percentDecode], but `+` is a space, as in `application/x-www-form-urlencoded`. */
@JvmOverloads
public fun formDecode(text: String, charset: Charset = Charsets.UTF_8): String =
    percentDecode(text.replace('+', ' '), charset)

/** Escapes every byte of [text] in [charset] that is not in [kept]. */
@JvmSynthetic
internal fun escape(text: String, kept: AsciiSet, charset: Charset = Charsets.UTF_8): String {
    if (charset == Charsets.UTF_8 && kept.containsAll(text)) return text
    return buildString {
        for (byte in encode(text, charset)) {
            val code = byte.toInt() and BYTE_MASK
            if (code.toChar() in kept) {
                append(code.toChar())
            } else {
                append('%').append(HEX_DIGITS[code / HEX]).append(HEX_DIGITS[code % HEX])
            }
        }
    }
}

/** The byte that the escape at [index] stands for, or -1 if there is none. */
@JvmSynthetic
internal fun escapedByteAt(text: String, index: Int): Int {
    if (text[index] != '%' || index + ESCAPE_LENGTH > text.length) return -1
    val high = text[index + 1].asciiDigit(HEX)
    val low = text[index + 2].asciiDigit(HEX)
    return if (high < 0 || low < 0) -1 else high * HEX + low
}

private fun encode(text: String, charset: Charset): ByteArray {
    require(charset.canEncode()) { "The charset ${charset.name()} can only decode" }
    val input = CharBuffer.wrap(replaceLoneSurrogates(text))
    try {
        val bytes = charset.newEncoder().encode(input)
        return ByteArray(bytes.remaining()).also { bytes.get(it) }
    } catch (e: CharacterCodingException) {
        throw IllegalArgumentException("${charset.name()} cannot encode the character at index ${input.position}", e)
    }
}

/** WHATWG reads half a surrogate pair as U+FFFD, where the platform would write `?`. */
private fun replaceLoneSurrogates(text: String): String = buildString(text.length) {
    text.codePoints().forEach {
        appendCodePoint(if (Character.getType(it) == Character.SURROGATE.toInt()) REPLACEMENT else it)
    }
}
