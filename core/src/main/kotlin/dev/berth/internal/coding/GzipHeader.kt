package dev.berth.internal.coding

import java.io.IOException
import java.util.zip.CRC32

/** Room for the largest extra field, and as much again for the name and the comment. */
internal const val MAX_GZIP_HEADER_BYTES = 128 * 1024

internal const val GZIP_ID1 = 0x1F
internal const val GZIP_ID2 = 0x8B

private const val HAS_CHECKSUM = 0x02
private const val HAS_EXTRA = 0x04
private const val HAS_NAME = 0x08
private const val HAS_COMMENT = 0x10
private const val RESERVED_FLAGS = 0xE0
private const val TIME_AND_SYSTEM_BYTES = 6
private const val UNTIL_ZERO = -1

/** Checks and skips the header of one gzip member (RFC 1952 §2.3), from after its two identifying bytes. */
internal class GzipHeader {
    /** In wire order. A field is present if its [flag] is set, or if it needs none. */
    private enum class Field(val flag: Int, val size: Int) {
        METHOD(0, 1),
        FLAGS(0, 1),
        TIME_AND_SYSTEM(0, TIME_AND_SYSTEM_BYTES),
        EXTRA_SIZE(HAS_EXTRA, 2),
        EXTRA(HAS_EXTRA, 0),
        NAME(HAS_NAME, UNTIL_ZERO),
        COMMENT(HAS_COMMENT, UNTIL_ZERO),
        CHECKSUM(HAS_CHECKSUM, 2),
        END(0, 1),
    }

    private val checksum = CRC32().apply {
        update(GZIP_ID1)
        update(GZIP_ID2)
    }
    private var size = 2
    private var flags = 0
    private var extraSize = 0
    private var field = Field.METHOD
    private var taken = 0

    /** The last two bytes, as a little-endian number. */
    private var lastPair = 0

    /** Takes the next unsigned [byte], and returns whether it was the header's last. */
    fun accept(byte: Int): Boolean {
        if (++size > MAX_GZIP_HEADER_BYTES) throw IOException("The gzip header is over $MAX_GZIP_HEADER_BYTES bytes")
        if (field != Field.CHECKSUM) checksum.update(byte)
        lastPair = (lastPair shr Byte.SIZE_BITS) or (byte shl Byte.SIZE_BITS)
        taken++
        if (if (field.size == UNTIL_ZERO) byte == 0 else taken == sizeOfField()) endField(byte)
        return field == Field.END
    }

    private fun sizeOfField(): Int = if (field == Field.EXTRA) extraSize else field.size

    private fun endField(byte: Int) {
        faultInField(byte)?.let { throw IOException("The gzip header is corrupt: $it") }
        if (field == Field.FLAGS) flags = byte
        if (field == Field.EXTRA_SIZE) extraSize = lastPair
        taken = 0
        do {
            field = Field.entries[field.ordinal + 1]
        } while (flags and field.flag != field.flag || sizeOfField() == 0)
    }

    private fun faultInField(byte: Int): String? = when {
        field == Field.METHOD && byte != DEFLATE_METHOD -> "unknown compression method $byte"
        field == Field.FLAGS && byte and RESERVED_FLAGS != 0 -> "a reserved flag is set"
        field == Field.CHECKSUM && lastPair.toShort() != checksum.value.toShort() -> "its checksum does not match"
        else -> null
    }
}
