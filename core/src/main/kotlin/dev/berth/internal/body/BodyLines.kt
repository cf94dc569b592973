package dev.berth.internal.body

import dev.berth.internal.charset.ContentSniffer
import dev.berth.message.MediaType
import java.nio.charset.Charset

/**
 * Splits a body into lines while its charset is still being found out. A line that has ended never waits for a
 * declaration that may follow it: it is read as UTF-8.
 */
internal class BodyLines(private val type: MediaType?, forced: Charset?) {
    private val splitter = LineSplitter(forced ?: Charsets.UTF_8)
    private var isSettled = forced != null
    private var start = ByteArray(0)
    private var passed = 0

    /** The length of the line that has not ended yet, less the few bytes that wait for their charset. */
    val pendingLength: Int get() = splitter.pendingLength

    fun feed(bytes: ByteArray, offset: Int, length: Int): List<String> {
        if (isSettled) return splitter.feed(bytes, offset, length)
        start += bytes.copyOfRange(offset, offset + length)
        val known = ContentSniffer(type, start)
        return when {
            known.isInsideMark -> emptyList()
            known.awaitsDeclaration -> passUntil(start.indexOfLast { it.toInt().toChar() in "\r\n" } + 1)
            else -> settle(known.charset)
        }
    }

    /** The lines that are left at the end of the body. */
    fun finish(): List<String> {
        val held = if (isSettled) emptyList() else settle(ContentSniffer(type, start).charset)
        return held + listOfNotNull(splitter.finish())
    }

    private fun settle(charset: Charset): List<String> {
        isSettled = true
        splitter.switchTo(charset)
        return passUntil(start.size).also { start = ByteArray(0) }
    }

    private fun passUntil(end: Int): List<String> = splitter.feed(start, passed, end - passed).also { passed = end }
}
