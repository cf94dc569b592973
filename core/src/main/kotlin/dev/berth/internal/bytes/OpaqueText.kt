package dev.berth.internal.bytes

import java.io.ByteArrayOutputStream

// Cookies, entity tags and challenges are octets. Where they are not UTF-8, each byte beyond ASCII is held as a lone
// surrogate, which no UTF-8 decodes to, so that it can go back as it came.
private const val ESCAPE = 0xDC00
private val escapes = '\uDC80'..'\uDCFF'

/** Text that [encodeOpaque] turns into the same bytes again. */
internal fun decodeOpaque(bytes: ByteArray, from: Int = 0, until: Int = bytes.size): String =
    runCatching { bytes.decodeToString(from, until, throwOnInvalidSequence = true) }.getOrElse {
        String(CharArray(until - from) { at -> charOf(bytes[from + at]) })
    }

/** UTF-8, but for the bytes that [decodeOpaque] escaped. */
internal fun encodeOpaque(text: String): ByteArray {
    if (text.none { it in escapes }) return text.toByteArray()
    val bytes = ByteArrayOutputStream(text.length)
    var start = 0
    for (at in text.indices) {
        if (text[at] in escapes && text.getOrNull(at - 1)?.isHighSurrogate() != true) {
            bytes.write(text.substring(start, at).toByteArray())
            bytes.write(text[at].code - ESCAPE)
            start = at + 1
        }
    }
    return bytes.toByteArray() + text.substring(start).toByteArray()
}

private fun charOf(byte: Byte): Char = (if (byte < 0) ESCAPE + byte.toUByte().toInt() else byte.toInt()).toChar()
