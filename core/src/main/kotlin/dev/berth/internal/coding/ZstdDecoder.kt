package dev.berth.internal.coding

import com.github.luben.zstd.Zstd
import com.github.luben.zstd.ZstdDecompressCtx
import com.github.luben.zstd.ZstdException
import dev.berth.internal.bytes.position
import java.io.IOException
import java.nio.ByteBuffer
import kotlin.math.abs

/** Decodes `zstd` (RFC 8878), of any number of frames, with zstd-jni. */
internal class ZstdDecoder : ChecksummedDecoder {
    private val zstd = ZstdDecompressCtx()
    private var isPrepared = false
    private var isInFrame = false

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        if (!isPrepared) prepare(output)
        if (!isInFrame) {
            if (!input.hasRemaining()) return
            requireFrame(input.get(input.position).toInt())
        }
        try {
            isInFrame = !zstd.decompressByteBufferStream(output, input)
        } catch (e: ZstdException) {
            val isTooWide = abs(e.errorCode) == abs(Zstd.errFrameParameterWindowTooLarge())
            val fault = if (isTooWide) "needs a window over the 8 MiB that HTTP allows" else "is corrupt: ${e.message}"
            throw IOException("The zstd data $fault", e)
        }
    }

    /** The library does not say where it stands, but only at a checksum can it take four zeros for a wrong one. */
    override fun lacksOnlyChecksum(): Boolean = isInFrame && try {
        zstd.decompressByteBufferStream(ByteBuffer.allocate(1), ByteBuffer.allocate(Int.SIZE_BYTES))
        false
    } catch (refusal: ZstdException) {
        abs(refusal.errorCode) == abs(Zstd.errChecksumWrong())
    }

    override fun finish() {
        if (isInFrame) throw IOException("The zstd data is truncated")
    }

    override fun close() = zstd.close()

    /** Links both calls that older versions of the library lack. A constructor that failed could not be closed. */
    private fun prepare(output: ByteBuffer) {
        zstd.setLongMax(MAX_WINDOW_LOG)
        zstd.decompressByteBufferStream(output, ByteBuffer.allocate(0))
        isPrepared = true
    }

    /** The library also takes the formats from before the RFC, to which the window limit does not apply. */
    private fun requireFrame(firstByte: Int) {
        if (firstByte != FRAME_START && firstByte !in SKIPPABLE_FRAME_STARTS) {
            throw IOException("The zstd data is corrupt: it has bytes that start no frame")
        }
    }
}

/** RFC 9659 §3. */
private const val MAX_WINDOW_LOG = 23

/** RFC 8878 §3.1.1 and §3.1.2. */
private const val FRAME_START = 0x28
private val SKIPPABLE_FRAME_STARTS = 0x50..0x5F
