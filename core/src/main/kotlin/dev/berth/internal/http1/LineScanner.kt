package dev.berth.internal.http1

import dev.berth.internal.bytes.position
import dev.berth.internal.http.Fault
import dev.berth.internal.http.decodeField
import java.nio.ByteBuffer

/**
 * Finds lines in bytes that arrive in pieces. A line ends with LF, or CRLF (RFC 9112 §2.2), and is copied only if it
 * spans pieces. All lines together may take [budget] bytes.
 */
internal class LineScanner(var budget: Int, private val overBudget: () -> Fault) {
    private var partial = NOTHING
    private var partialSize = 0

    /** The last line found is `bytes[start until end]`, valid until the input changes. */
    var bytes: ByteArray = NOTHING
        private set
    var start: Int = 0
        private set
    var end: Int = 0
        private set

    val isEmptyLine: Boolean get() = start == end

    /** What has come of a line that has not ended. */
    fun unfinishedLine(maxLength: Int): String = String(partial, 0, minOf(partialSize, maxLength), Charsets.ISO_8859_1)

    /** Takes one line from [input], or else all of it and returns false. */
    fun next(input: ByteBuffer): Boolean {
        val array = input.array()
        val from = input.arrayOffset() + input.position
        val until = from + input.remaining()
        var at = from
        while (at < until && array[at] != LF) at++
        val isWhole = at < until
        val taken = at - from + if (isWhole) 1 else 0
        budget -= taken
        if (budget < 0) throw overBudget()
        input.position += taken
        if (isWhole && partialSize == 0) {
            found(array, from, at)
        } else {
            keep(array, from, at)
            if (isWhole) found(partial, 0, partialSize)
        }
        return isWhole
    }

    fun text(): String = decodeField(bytes, start, end)

    private fun keep(array: ByteArray, from: Int, until: Int) {
        val size = partialSize + until - from
        if (size > partial.size) partial = partial.copyOf(maxOf(size, partial.size * 2))
        array.copyInto(partial, partialSize, from, until)
        partialSize = size
    }

    private fun found(array: ByteArray, from: Int, until: Int) {
        bytes = array
        start = from
        end = if (until > from && array[until - 1] == CR) until - 1 else until
        partialSize = 0
    }

    private companion object {
        val NOTHING = ByteArray(0)
        const val CR = '\r'.code.toByte()
        const val LF = '\n'.code.toByte()
    }
}
