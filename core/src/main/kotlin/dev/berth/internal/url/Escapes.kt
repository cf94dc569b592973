package dev.berth.internal.url

import dev.berth.internal.bytes.ASCII_END
import dev.berth.internal.bytes.AsciiSet
import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.HEX
import dev.berth.internal.bytes.asciiDigit
import dev.berth.internal.bytes.position
import java.nio.CharBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset
import kotlin.text.Charsets.UTF_8

private const val HEX_DIGITS = "0123456789ABCDEF"
private const val ESCAPE_LENGTH = 3
private const val REPLACEMENT = 0xFFFD

/** Escapes every byte of [text] in [charset] that is not in [kept]. */
internal fun escape(text: String, kept: AsciiSet = UrlCharacters.unreserved, charset: Charset = UTF_8): String {
    if (charset == UTF_8 && kept.containsAll(text)) return text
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

internal fun unescape(text: String, charset: Charset = UTF_8): String {
    if (charset == UTF_8 && '%' !in text) return text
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

/** The byte that the escape at [index] stands for, or -1 if there is none. */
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
    text.codePointArray().forEach {
        appendCodePoint(if (Character.getType(it) == Character.SURROGATE.toInt()) REPLACEMENT else it)
    }
}
