package dev.berth.internal.charset

import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.position
import java.nio.ByteBuffer
import java.nio.CharBuffer
import java.nio.charset.Charset
import java.nio.charset.CharsetDecoder
import java.nio.charset.CharsetEncoder
import java.nio.charset.CoderResult

private const val WINDOWS_1252_FROM_80 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ"

private const val LATIN_6_FROM_A0 = "\u00A0ĄĒĢĪĨĶ§ĻĐŠŦŽ\u00ADŪŊ°ąēģīĩķ·ļđšŧž―ūŋĀÁÂÃÄÅÆĮČÉĘËĖÍÎÏ" +
    "ÐŅŌÓÔÕÖŨØŲÚÛÜÝÞßāáâãäåæįčéęëėíîïðņōóôõöũøųúûüýþĸ"

private const val LATIN_8_FROM_A0 = "\u00A0Ḃḃ£ĊċḊ§Ẁ©ẂḋỲ\u00AD®ŸḞḟĠġṀṁ¶ṖẁṗẃṠỳẄẅṡÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ" +
    "ŴÑÒÓÔÕÖṪØÙÚÛÜÝŶßàáâãäåæçèéêëìíîïŵñòóôõöṫøùúûüýŷÿ"

/** The web's encodings that the JDK lacks, and windows-1252, of which the JDK's loses five bytes. */
internal fun singleByteCharset(encoding: String): Charset? = when (encoding) {
    "windows-1252" -> SingleByteCharset(encoding, WINDOWS_1252_FROM_80 + allOf('\u00A0'..'\u00FF'))
    "ISO-8859-10" -> SingleByteCharset(encoding, allOf('\u0080'..'\u009F') + LATIN_6_FROM_A0)
    "ISO-8859-14" -> SingleByteCharset(encoding, allOf('\u0080'..'\u009F') + LATIN_8_FROM_A0)
    "x-user-defined" -> SingleByteCharset(encoding, allOf('\uF780'..'\uF7FF'))
    else -> null
}

private fun allOf(range: CharRange): String = range.joinToString("")

/** ASCII, and the 128 characters of [upperHalf] for the other bytes. */
private class SingleByteCharset(name: String, upperHalf: String) : Charset(name, null) {
    private val characters = allOf('\u0000'..'\u007F') + upperHalf

    override fun contains(other: Charset): Boolean = other == this || other == Charsets.US_ASCII

    override fun newDecoder(): CharsetDecoder = object : CharsetDecoder(this, 1f, 1f) {
        override fun decodeLoop(input: ByteBuffer, output: CharBuffer): CoderResult {
            repeat(minOf(input.remaining(), output.remaining())) {
                output.put(characters[input.get().toInt() and BYTE_MASK])
            }
            return if (input.hasRemaining()) CoderResult.OVERFLOW else CoderResult.UNDERFLOW
        }
    }

    override fun newEncoder(): CharsetEncoder = object : CharsetEncoder(this, 1f, 1f) {
        override fun encodeLoop(input: CharBuffer, output: ByteBuffer): CoderResult {
            while (input.hasRemaining() && output.hasRemaining()) {
                val byte = characters.indexOf(input.get(input.position))
                if (byte < 0) return CoderResult.unmappableForLength(1)
                output.put(byte.toByte())
                input.position++
            }
            return if (input.hasRemaining()) CoderResult.OVERFLOW else CoderResult.UNDERFLOW
        }
    }
}
