package dev.berth.ktor

import dev.berth.message.ByteSink
import io.ktor.utils.io.ByteReadChannel
import io.ktor.utils.io.ByteWriteChannel
import io.ktor.utils.io.readAvailable
import io.ktor.utils.io.writeFully

private const val MAX_BLOCK_SIZE = 64 shl 10
private const val FIRST_BLOCK_SIZE = 4 shl 10

/** A sink that shows each write to this channel's reader at once, and waits while the channel is full. */
internal fun ByteWriteChannel.asSink(): ByteSink = ByteSink { bytes, offset, length ->
    writeFully(bytes, offset, offset + length)
    flush()
}

/** Hands the rest of this channel to [sink]. If that fails, the channel's writer is told. */
internal suspend fun ByteReadChannel.drainTo(sink: ByteSink, expectedLength: Long? = null) {
    // It starts small, since a stream that mostly waits should hold little.
    var block = ByteArray(expectedLength?.coerceIn(1, MAX_BLOCK_SIZE.toLong())?.toInt() ?: FIRST_BLOCK_SIZE)
    try {
        while (true) {
            val count = readAvailable(block)
            if (count < 0) break
            if (count > 0) sink.write(block, 0, count)
            if (count == block.size && expectedLength == null && count < MAX_BLOCK_SIZE) block = ByteArray(count * 2)
        }
    } catch (failure: Throwable) {
        cancel(failure)
        throw failure
    }
    // A channel that has failed reads as one that has ended.
    closedCause?.let { throw it }
}
