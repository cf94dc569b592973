package dev.berth.internal.keys

import dev.berth.internal.bytes.BYTE_MASK
import java.math.BigInteger
import java.security.GeneralSecurityException

/** One element of DER (X.690), as far as key files need it. Malformed bytes throw [MalformedDer]. */
internal class Der private constructor(val tag: Int, val encoded: ByteArray, private val headerSize: Int) {
    val content: ByteArray get() = encoded.copyOfRange(headerSize, encoded.size)

    val children: List<Der> by lazy {
        buildList {
            var at = headerSize
            while (at < encoded.size) at += read(encoded, at).also(::add).encoded.size
        }
    }

    val integer: Int
        get() = content.takeIf { tag == INTEGER && it.size in 1..4 }?.let { BigInteger(it).toInt() } ?: bad()

    /** In dotted form. */
    val identifier: String
        get() {
            if (tag != OBJECT_IDENTIFIER) bad()
            val arcs = ArrayList<Long>()
            var arc = 0L
            for (byte in content) {
                arc = arc shl 7 or (byte.toLong() and 0x7F)
                if (byte < 0) continue
                arcs += if (arcs.isEmpty()) listOf(arc / 40, arc % 40) else listOf(arc)
                arc = 0
            }
            return arcs.joinToString(".")
        }

    operator fun get(index: Int): Der = children.getOrNull(index) ?: bad()

    companion object {
        const val INTEGER = 0x02
        const val OCTET_STRING = 0x04
        const val OBJECT_IDENTIFIER = 0x06
        const val SEQUENCE = 0x30

        /** The element that starts at [start]. What follows it is ignored. */
        fun read(bytes: ByteArray, start: Int = 0): Der {
            fun byteAt(offset: Int) = (bytes.getOrNull(start + offset) ?: bad()).toInt() and BYTE_MASK
            val isShort = byteAt(1) < 0x80
            val lengthBytes = if (isShort) 0 else (byteAt(1) - 0x80).takeIf { it in 1..3 } ?: bad()
            var length = if (isShort) byteAt(1) else 0
            repeat(lengthBytes) { length = length shl 8 or byteAt(2 + it) }
            val end = start + 2 + lengthBytes + length
            if (end > bytes.size) bad()
            return Der(byteAt(0), bytes.copyOfRange(start, end), 2 + lengthBytes)
        }

        fun encode(tag: Int, content: ByteArray): ByteArray {
            val digits = BigInteger.valueOf(content.size.toLong()).toByteArray().dropWhile { it.toInt() == 0 }
            if (content.size < 0x80) return byteArrayOf(tag.toByte(), content.size.toByte()) + content
            return byteArrayOf(tag.toByte(), (0x80 + digits.size).toByte()) + digits + content
        }

        private fun bad(): Nothing = throw MalformedDer()
    }
}

internal class MalformedDer : GeneralSecurityException("The data is not valid DER")
