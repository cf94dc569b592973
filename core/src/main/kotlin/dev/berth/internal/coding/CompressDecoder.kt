package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.internal.bytes.position
import java.nio.ByteBuffer

/** Decodes `compress`: LZW, or the zlib data that some servers send under that name. */
internal class CompressDecoder : ChecksummedDecoder {
    private var format: Decoder? = null

    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        // No deflate data, with or without a wrapper, can start as LZW does.
        if (format == null && input.hasRemaining()) {
            format = if (input.get(input.position).toInt() == LZW_ID1) LzwDecoder() else DeflateDecoder()
        }
        format?.decode(input, output)
    }

    override fun lacksOnlyChecksum(): Boolean = (format as? DeflateDecoder)?.lacksOnlyChecksum() == true

    override fun finish() {
        format?.finish()
    }

    override fun close() {
        format?.close()
    }
}
