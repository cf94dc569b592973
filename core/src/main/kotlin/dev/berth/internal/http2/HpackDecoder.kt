package dev.berth.internal.http2

import dev.berth.internal.bytes.position
import dev.berth.internal.http.decodeField
import dev.berth.internal.http.decodePlainField
import dev.berth.internal.http.isBlank
import dev.berth.internal.http.isToken
import dev.berth.internal.socket.NO_BYTES
import java.nio.ByteBuffer

/** Decodes one connection's header blocks (RFC 7541). Every block must pass through it, wanted or not. */
internal class HpackDecoder {
    private val table = HeaderTable()
    private var input = NO_BYTES

    /** Gives each field of [block] to [accept], which can so count them before it keeps any. */
    fun decode(block: ByteBuffer, accept: (Field) -> Unit) {
        input = block
        var mayResize = true
        while (input.hasRemaining()) {
            val first = input.get(input.position).toInt() and 0xFF
            val isResize = first shr 5 == 1
            when {
                first >= 0x80 -> accept(table[readInteger(7)])
                first >= 0x40 -> accept(readLiteral(6).also(table::add))
                !isResize -> accept(readLiteral(4))
                mayResize -> resize(readInteger(5))
                else -> throw compressionError("the table is resized in the middle of a block")
            }
            mayResize = mayResize && isResize
        }
        input = NO_BYTES
    }

    private fun resize(size: Int) {
        if (size > DEFAULT_TABLE_SIZE) throw compressionError("a table of $size bytes is larger than agreed")
        table.capacity = size
    }

    private fun readLiteral(prefixBits: Int): Field {
        val index = readInteger(prefixBits)
        val known = if (index == 0) null else table[index]
        val name = known?.name ?: String(readString(), Charsets.ISO_8859_1)
        val value = readString()
        // RFC 9113 §8.2.1. A name from the table is not checked again: two bytes could ask for 4 KiB of work.
        val hasValidName = known?.hasValidName ?: isFieldName(name)
        val plain = decodePlainField(value, 0, value.size)
        val hasValidValue = plain != null || value.none { it == NUL || it == CR || it == LF }
        val text = (plain ?: decodeField(value, 0, value.size, name)).trim(::isBlank)
        return Field(name, text, name.length + value.size + ENTRY_OVERHEAD, hasValidName, hasValidValue)
    }

    private fun isFieldName(name: String) = isToken(name.removePrefix(":")) && name.none { it in 'A'..'Z' }

    private fun readString(): ByteArray {
        val isHuffman = input.hasRemaining() && input.get(input.position) < 0
        val length = readInteger(7)
        if (length > input.remaining()) throw compressionError("a string runs past the end of its block")
        val from = input.arrayOffset() + input.position
        val until = from + length
        input.position += length
        return if (isHuffman) Huffman.decode(input.array(), from, until) else input.array().copyOfRange(from, until)
    }

    /** RFC 7541 §5.1. Four continuation bytes reach far beyond every limit. */
    private fun readInteger(prefixBits: Int): Int {
        val mask = (1 shl prefixBits) - 1
        var value = readByte() and mask
        if (value < mask) return value
        for (shift in 0..21 step 7) {
            val byte = readByte()
            value += (byte and 0x7F) shl shift
            if (byte < 0x80) return value
        }
        throw compressionError("an integer is too large")
    }

    private fun readByte(): Int {
        if (!input.hasRemaining()) throw compressionError("a block ends within a field")
        return input.get().toInt() and 0xFF
    }

    private companion object {
        const val NUL: Byte = 0
        const val CR: Byte = 13
        const val LF: Byte = 10
    }
}
