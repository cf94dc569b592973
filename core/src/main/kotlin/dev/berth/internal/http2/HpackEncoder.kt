package dev.berth.internal.http2

import dev.berth.internal.bytes.encodeOpaque
import dev.berth.internal.http.isSecretHeader
import java.io.ByteArrayOutputStream

/** Encodes one connection's header blocks (RFC 7541), which must be sent in the order they were made. */
internal class HpackEncoder {
    private val table = HeaderTable()
    private val block = ByteArrayOutputStream()

    /** The smallest size that the table has had since the peer was last told, or -1. */
    private var smallestUntold = -1

    /** Follows the peer's SETTINGS_HEADER_TABLE_SIZE, but never above the default. */
    fun limitTable(size: Int) {
        val capacity = minOf(size, DEFAULT_TABLE_SIZE)
        if (capacity == table.capacity) return
        table.capacity = capacity
        smallestUntold = if (smallestUntold < 0) capacity else minOf(smallestUntold, capacity)
    }

    /** Adds a field to the current block. [name] is in lower case. */
    fun add(name: String, value: String) {
        if (smallestUntold >= 0) announceTableSize()
        val index = table.indexOf(name, value)
        if (index > 0) return writeInteger(INDEXED, 7, index)
        val bytes = encodeOpaque(value)
        val field = Field(name, value, name.length + bytes.size + ENTRY_OVERHEAD)
        val nameIndex = table.indexOf(name)
        // RFC 7541 §7.1.3: what is indexed can be guessed from the size of later blocks.
        when {
            isSecretHeader(name) -> writeInteger(NEVER_INDEXED, 4, nameIndex)
            isWorthIndexing(field) -> writeInteger(TO_BE_INDEXED, 6, nameIndex).also { table.add(field) }
            else -> writeInteger(NOT_INDEXED, 4, nameIndex)
        }
        if (nameIndex == 0) writeString(name.toByteArray())
        writeString(bytes)
    }

    /** Ends the current block. */
    fun finishBlock(): ByteArray = block.toByteArray().also { block.reset() }

    /** A query may hold a secret, and seldom repeats. */
    private fun isWorthIndexing(field: Field) =
        field.size <= table.capacity / 2 && !(field.name == ":path" && '?' in field.value)

    /** RFC 7541 §4.2. */
    private fun announceTableSize() {
        if (smallestUntold < table.capacity) writeInteger(TABLE_SIZE, 5, smallestUntold)
        writeInteger(TABLE_SIZE, 5, table.capacity)
        smallestUntold = -1
    }

    private fun writeString(bytes: ByteArray) {
        val size = Huffman.encodedSize(bytes)
        if (size < bytes.size) {
            writeInteger(HUFFMAN, 7, size)
            Huffman.encode(bytes, block)
        } else {
            writeInteger(0, 7, bytes.size)
            block.write(bytes)
        }
    }

    private fun writeInteger(pattern: Int, prefixBits: Int, value: Int) {
        val mask = (1 shl prefixBits) - 1
        block.write(pattern or minOf(value, mask))
        if (value < mask) return
        var rest = value - mask
        while (rest >= 0x80) {
            block.write(rest or 0x80)
            rest = rest shr 7
        }
        block.write(rest)
    }

    private companion object {
        const val INDEXED = 0x80
        const val TO_BE_INDEXED = 0x40
        const val TABLE_SIZE = 0x20
        const val NEVER_INDEXED = 0x10
        const val NOT_INDEXED = 0x00
        const val HUFFMAN = 0x80
    }
}
