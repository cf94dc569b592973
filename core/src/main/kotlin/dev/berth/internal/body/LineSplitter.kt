package dev.berth.internal.body

import dev.berth.internal.bytes.position
import java.nio.ByteBuffer
import java.nio.CharBuffer
import java.nio.charset.Charset
import java.nio.charset.CodingErrorAction

/** Turns pieces of encoded text into lines. A line is given as soon as its CR or LF is seen. */
internal class LineSplitter(charset: Charset) {
    private var decoder = lenientDecoder(charset)
    private var partialCharacter = ByteArray(0)
    private val line = StringBuilder()
    private var atStart = true
    private var afterCarriageReturn = false

    /** The length of the line that has not ended yet. */
    val pendingLength: Int get() = line.length

    /** Reads what follows in [charset]. It may be called only between lines. */
    fun switchTo(charset: Charset) {
        decoder = lenientDecoder(charset)
    }

    fun feed(bytes: ByteArray, offset: Int, length: Int): List<String> {
        val input = ByteBuffer.wrap(partialCharacter + bytes.copyOfRange(offset, offset + length))
        val text = CharBuffer.allocate((input.remaining() * decoder.maxCharsPerByte()).toInt() + 1)
        decoder.decode(input, text, false)
        partialCharacter = ByteArray(input.remaining()).also { input.get(it) }
        val lines = ArrayList<String>()
        for (at in 0 until text.position) accept(text.array()[at], lines)
        return lines
    }

    /** The last line, if the text did not end with a line break. */
    fun finish(): String? {
        if (partialCharacter.isNotEmpty()) line.append('\uFFFD')
        return line.toString().ifEmpty { null }
    }

    private fun lenientDecoder(charset: Charset) = charset.newDecoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .onUnmappableCharacter(CodingErrorAction.REPLACE)

    private fun accept(character: Char, lines: MutableList<String>) {
        val isSkipped = (character == '\n' && afterCarriageReturn) || (character == '\uFEFF' && atStart)
        atStart = false
        afterCarriageReturn = character == '\r'
        if (isSkipped) return
        if (character == '\r' || character == '\n') {
            lines += line.toString()
            line.setLength(0)
        } else {
            line.append(character)
        }
    }
}
