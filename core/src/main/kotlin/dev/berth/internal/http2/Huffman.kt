package dev.berth.internal.http2

import java.io.ByteArrayOutputStream

/** HPACK's Huffman code (RFC 7541 §5.2). It is canonical, so the lengths of Appendix B determine it. */
internal object Huffman {
    private const val END_OF_STRING = 256
    private const val SHORTEST = 5
    private const val LONGEST = 30

    private val lengths = intArrayOf(
        13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 30, 28,
        28, 28, 28, 28, 28, 28, 28, 28, 6, 10, 10, 12, 13, 6, 8, 11, 10, 10, 8, 11, 8, 6, 6, 6,
        5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7, 8, 15, 6, 12, 10, 13, 6, 7, 7, 7, 7, 7, 7,
        7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8, 7, 8, 13, 19, 13, 14, 6,
        15, 5, 6, 5, 6, 5, 6, 6, 6, 5, 7, 7, 6, 6, 6, 5, 6, 7, 6, 5, 5, 6, 7, 7,
        7, 7, 7, 15, 11, 14, 13, 28, 20, 22, 20, 20, 22, 22, 22, 23, 22, 23, 23, 23, 23, 23, 24, 23,
        24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24, 22, 21, 20, 22, 22, 23, 23, 21,
        23, 22, 22, 24, 21, 22, 23, 23, 21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23,
        26, 26, 20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25, 19, 21, 26, 27, 27, 26, 27, 24,
        21, 21, 26, 26, 28, 27, 27, 27, 20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23,
        26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26, 30,
    )
    private val codes = IntArray(lengths.size)
    private val symbolsInCodeOrder = IntArray(lengths.size)

    /** By length: the first code that is too large to be of that length, and what turns a code into its rank. */
    private val ceilings = IntArray(LONGEST + 1)
    private val rankOffsets = IntArray(LONGEST + 1)

    init {
        var code = 0
        var rank = 0
        for (length in SHORTEST..LONGEST) {
            rankOffsets[length] = rank - code
            for (symbol in lengths.indices.filter { lengths[it] == length }) {
                codes[symbol] = code++
                symbolsInCodeOrder[rank++] = symbol
            }
            ceilings[length] = code
            code = code shl 1
        }
    }

    /** The length of a code that starts with a byte: exact up to 8 bits, which covers nearly all text. */
    private val shortestByFirstByte = ByteArray(256) { byte ->
        ((SHORTEST..8).find { byte shr (8 - it) < ceilings[it] } ?: 9).toByte()
    }

    fun encodedSize(bytes: ByteArray): Int = ((bytes.sumOf { lengths[it.toInt() and 0xFF].toLong() } + 7) / 8).toInt()

    fun encode(bytes: ByteArray, out: ByteArrayOutputStream) {
        var pending = 0L
        var bits = 0
        for (byte in bytes) {
            val symbol = byte.toInt() and 0xFF
            pending = (pending shl lengths[symbol]) or codes[symbol].toLong()
            bits += lengths[symbol]
            while (bits >= 8) {
                bits -= 8
                out.write((pending shr bits).toInt())
            }
        }
        if (bits > 0) out.write((pending shl (8 - bits)).toInt() or (0xFF shr bits))
    }

    fun decode(bytes: ByteArray, from: Int, until: Int): ByteArray {
        val out = ByteArray(((until - from) * 8L / SHORTEST).toInt())
        var size = 0
        var at = from
        // The unread bits, from the highest down.
        var pending = 0L
        var bits = 0
        while (true) {
            while (bits < LONGEST && at < until) {
                bits += 8
                pending = pending or ((bytes[at++].toLong() and 0xFF) shl (Long.SIZE_BITS - bits))
            }
            val length = lengthOfFirstCode(pending)
            if (length > bits) break
            val symbol = symbolsInCodeOrder[firstBits(pending, length) + rankOffsets[length]]
            if (symbol == END_OF_STRING) throw compressionError("a string holds the end-of-string code")
            out[size++] = symbol.toByte()
            pending = pending shl length
            bits -= length
        }
        if (bits > 7 || pending.countOneBits() != bits) throw compressionError("a string is padded wrongly")
        return out.copyOf(size)
    }

    private fun lengthOfFirstCode(pending: Long): Int {
        var length = shortestByFirstByte[firstBits(pending, 8)].toInt()
        while (firstBits(pending, length) >= ceilings[length]) length++
        return length
    }

    private fun firstBits(pending: Long, count: Int) = (pending ushr (Long.SIZE_BITS - count)).toInt()
}
