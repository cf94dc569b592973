package dev.berth.cli.io

import kotlinx.coroutines.yield
import java.io.ByteArrayOutputStream
import java.io.OutputStream
import java.nio.ByteBuffer
import java.nio.channels.Channels
import java.nio.channels.FileChannel
import java.nio.file.Files
import java.nio.file.StandardOpenOption

/** Bytes set aside for later: a few in memory, more in a temporary file that goes when this is closed. */
internal class Spool : OutputStream() {
    private val start = ByteArrayOutputStream(0)
    private var rest: FileChannel? = null

    var size: Long = 0
        private set

    override fun write(byte: Int) = write(byteArrayOf(byte.toByte()))

    override fun write(bytes: ByteArray, offset: Int, length: Int) {
        size += length
        if (size <= BLOCK_SIZE) return start.write(bytes, offset, length)
        writing("a temporary file") { Channels.newOutputStream(rest ?: openRest()).write(bytes, offset, length) }
    }

    /** All that was written. Any number of readers may go through it at once. */
    fun blocks(): Sequence<ByteArray> = sequence {
        if (start.size() > 0) yield(start.toByteArray())
        val file = rest ?: return@sequence
        val block = ByteArray(BLOCK_SIZE)
        var position = 0L
        while (true) {
            val count = reading("a temporary file") { file.read(ByteBuffer.wrap(block), position) }
            if (count < 0) break
            position += count
            yield(block.copyOf(count))
        }
    }

    override fun close() {
        rest?.close()
        rest = null
        start.reset()
        size = 0
    }

    private fun openRest(): FileChannel = FileChannel.open(
        Files.createTempFile("berth-", ".spool"),
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE,
    ).also { rest = it }
}

internal const val BLOCK_SIZE: Int = 64 shl 10
