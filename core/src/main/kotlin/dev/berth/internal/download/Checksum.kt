package dev.berth.internal.download

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.bytes.clearToWrite
import dev.berth.internal.bytes.position
import dev.berth.internal.bytes.toHex
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.security.MessageDigest

/** The hash that a file should have. */
internal class Checksum(private val algorithm: String, hex: String) {
    private val expected = hex.trim().lowercase()

    init {
        val digest = runCatching { MessageDigest.getInstance(algorithm) }
            .getOrElse { throw IllegalArgumentException("This platform has no hash called $algorithm", it) }
        require(expected.length == digest.digestLength * 2 && expected.all { it in '0'..'9' || it in 'a'..'f' }) {
            "A $algorithm checksum has ${digest.digestLength * 2} hexadecimal digits"
        }
    }

    /** What is wrong with the content of [channel], or null. */
    suspend fun objectionTo(channel: FileChannel): String? {
        val digest = MessageDigest.getInstance(algorithm)
        val block = ByteBuffer.allocate(BLOCK_SIZE)
        var position = 0L
        while (channel.read(block, position) >= 0) {
            currentCoroutineContext().ensureActive()
            digest.update(block.array(), 0, block.position)
            position += block.position
            block.clearToWrite()
        }
        val actual = digest.digest().toHex()
        return "The download's $algorithm is $actual, not $expected".takeIf { actual != expected }
    }
}
