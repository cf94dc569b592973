package dev.berth.internal.coding

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.util.zip.CRC32
import java.util.zip.GZIPInputStream
import java.util.zip.GZIPOutputStream

private const val TEXT = "berth berth berth berth berth, and a quay"
private val member = gzip(TEXT.toByteArray())

class GzipDecoderSpec :
    FunSpec({
        test("decodes a member") { shouldDecode(::GzipDecoder, member, TEXT) }

        test("no input is an empty body") { shouldDecode(::GzipDecoder, ByteArray(0), "") }

        test("joins members, also empty and padded ones") {
            shouldDecode(::GzipDecoder, member + gzip(ByteArray(0)) + ByteArray(3) + member, TEXT + TEXT)
        }

        test("decodes a large body") {
            val pieces = gzip(largeBody()).asList().chunked(4099) { it.toByteArray() }
            GzipDecoder().decodeAll(pieces, room = 8192) shouldBe largeBody()
        }

        test("skips every combination of header fields that the platform does") {
            for (flags in 0..0x1F) {
                for (extra in listOf(0, 3)) {
                    val bytes = withHeader(flags, extra)
                    GZIPInputStream(bytes.inputStream()).readBytes().decodeToString() shouldBe TEXT
                    shouldDecode(::GzipDecoder, bytes, TEXT)
                }
            }
        }

        test("takes the largest extra field, but no endless name") {
            GzipDecoder().decodeAll(listOf(withHeader(0x1F, 65_535))).decodeToString() shouldBe TEXT
            val endless = member.copyOf(10).withBitsFlipped(3, 0x08) + ByteArray(MAX_GZIP_HEADER_BYTES) { 1 }
            shouldThrow<IOException> { GzipDecoder().decodeAll(listOf(endless)) }.message shouldBe
                "The gzip header is over 131072 bytes"
        }

        test("drops padding and garbage after a whole member") {
            for (tail in listOf("\u0000\u0000\u0000", "\r\n", "\u001Fno member", "\u0000<!-- 3 ms -->")) {
                shouldDecode(::GzipDecoder, member + tail.toByteArray(), TEXT)
            }
        }

        test("refuses a first or later member cut at any byte") {
            for (size in 1 until member.size) {
                shouldRefuse(::GzipDecoder, member.copyOf(size), "truncated")
                shouldRefuse(::GzipDecoder, member + member.copyOf(size), "truncated")
            }
        }

        test("names what is corrupt") {
            shouldRefuse(::GzipDecoder, TEXT.toByteArray(), "not gzip")
            shouldRefuse(::GzipDecoder, ByteArray(4), "not gzip")
            shouldRefuse(::GzipDecoder, member.withBitsFlipped(1), "not gzip")
            shouldRefuse(::GzipDecoder, member.withBitsFlipped(2), "unknown compression method 9")
            shouldRefuse(::GzipDecoder, member.withBitsFlipped(3, 0x80), "reserved flag")
            shouldRefuse(::GzipDecoder, withHeader(0x02, 0).withBitsFlipped(4), "header is corrupt: its checksum")
            shouldRefuse(::GzipDecoder, member.copyOf(10) + 0x07, "data is corrupt: invalid block type")
            shouldRefuse(::GzipDecoder, member.withBitsFlipped(member.size - 5), "data is corrupt: its checksum")
            shouldRefuse(::GzipDecoder, member + member.withBitsFlipped(member.size - 1), "its size")
        }
    })

private fun gzip(bytes: ByteArray): ByteArray =
    ByteArrayOutputStream().also { sink -> GZIPOutputStream(sink).use { it.write(bytes) } }.toByteArray()

private fun withHeader(flags: Int, extraSize: Int): ByteArray {
    var header = member.copyOf(10).withBitsFlipped(3, flags)
    if (flags and 0x04 != 0) header += littleEndian(extraSize) + ByteArray(extraSize)
    if (flags and 0x08 != 0) header += "name\u0000".toByteArray()
    if (flags and 0x10 != 0) header += "\u0000".toByteArray()
    if (flags and 0x02 != 0) header += littleEndian(CRC32().apply { update(header) }.value.toInt())
    return header + member.drop(10)
}

private fun littleEndian(value: Int): ByteArray = byteArrayOf(value.toByte(), (value shr 8).toByte())
