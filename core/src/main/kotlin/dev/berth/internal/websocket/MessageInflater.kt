package dev.berth.internal.websocket

import dev.berth.internal.http.summary
import java.util.zip.DataFormatException
import java.util.zip.Inflater

/** The end of an empty stored block, which is left off each message (RFC 7692 §7.2.1). */
internal val DEFLATE_TAIL: ByteArray = byteArrayOf(0, 0, -1, -1)

/** The tail and an empty final block, which ends the data only if the message ended between two blocks. */
private val ENDING = DEFLATE_TAIL + 1 + DEFLATE_TAIL

private const val WINDOW_SIZE = 1 shl 15
private const val MAX_FINAL_BLOCKS = 1000

/** Inflates messages by RFC 7692 §7.2.2. The largest window, never cleared, reads whatever was agreed. */
internal class MessageInflater : AutoCloseable {
    private val inflater = Inflater(true)

    /** Output goes round in here, so it is also the history that must outlast a final block (§7.2.3.4). */
    private val window by lazy(LazyThreadSafetyMode.NONE) { ByteArray(WINDOW_SIZE) }
    private var windowAt = 0
    private var isWindowFull = false
    private var finalBlocks = 0
    private var isBetweenBlocks = true

    fun inflate(bytes: ByteArray, offset: Int, length: Int, output: (ByteArray, Int, Int) -> Unit) {
        var left = length
        while (left > 0) {
            inflater.setInput(bytes, offset + length - left, left)
            drain(output)
            isBetweenBlocks = inflater.finished()
            left = if (isBetweenBlocks) inflater.remaining else 0
            if (isBetweenBlocks) restart()
        }
    }

    fun finish() {
        finalBlocks = 0
        // Some servers send no byte of the empty block, after a final block or for an empty message.
        if (!isBetweenBlocks) inflate(ENDING, 0, ENDING.size) { _, _, count -> if (count > 0) cutShort() }
        if (!isBetweenBlocks) cutShort()
        finalBlocks = 0
    }

    override fun close() = inflater.end()

    private fun drain(output: (ByteArray, Int, Int) -> Unit) {
        do {
            val count = try {
                inflater.inflate(window, windowAt, WINDOW_SIZE - windowAt)
            } catch (cause: DataFormatException) {
                violation("A message cannot be inflated: ${cause.summary}", CloseCode.INVALID_DATA)
            }
            output(window, windowAt, count)
            isWindowFull = isWindowFull || windowAt + count == WINDOW_SIZE
            windowAt = (windowAt + count) % WINDOW_SIZE
        } while (count > 0 && !inflater.finished())
    }

    private fun restart() {
        if (++finalBlocks > MAX_FINAL_BLOCKS) excess("A message has more than $MAX_FINAL_BLOCKS final deflate blocks")
        inflater.reset()
        // For raw data, zlib appends each dictionary to the one before.
        if (isWindowFull) inflater.setDictionary(window, windowAt, WINDOW_SIZE - windowAt)
        inflater.setDictionary(window, 0, windowAt)
    }

    private fun cutShort(): Nothing = violation("A message ends within a deflate block", CloseCode.INVALID_DATA)
}
