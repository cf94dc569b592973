package dev.berth.cli.io

import java.io.ByteArrayOutputStream

// Text that is not UTF-8 holds each byte beyond ASCII as a lone surrogate, as the library does for headers.

private val RAW_BYTES = 0xDC80..0xDCFF

internal fun textOf(bytes: ByteArray): String = try {
    bytes.decodeToString(throwOnInvalidSequence = true)
} catch (_: CharacterCodingException) {
    bytes.map { Char(if (it < 0) RAW_BYTES.first + (it.toInt() and 0x7F) else it.toInt()) }.joinToString("")
}

internal fun bytesOf(text: String): ByteArray = ByteArrayOutputStream().apply {
    text.codePoints().forEach { if (it in RAW_BYTES) write(it) else write(Character.toString(it).toByteArray()) }
}.toByteArray()

internal fun hasRawBytes(text: String): Boolean = text.codePoints().anyMatch { it in RAW_BYTES }
