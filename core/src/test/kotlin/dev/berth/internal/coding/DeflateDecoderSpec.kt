package dev.berth.internal.coding

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.io.ByteArrayOutputStream
import java.util.zip.Deflater
import java.util.zip.DeflaterOutputStream

private const val TEXT = "berth berth berth berth berth, and a quay"

class DeflateDecoderSpec :
    FunSpec({
        for ((form, isRaw) in listOf("wrapped" to false, "raw" to true)) {
            val stream = deflate(TEXT.toByteArray(), Deflater(6, isRaw))

            test("decodes $form data of every level") {
                for (level in 0..9) {
                    for (text in listOf(TEXT, "a", "")) {
                        shouldDecode(::DeflateDecoder, deflate(text.toByteArray(), Deflater(level, isRaw)), text)
                    }
                }
            }

            test("decodes a large $form body") {
                val pieces = deflate(largeBody(), Deflater(6, isRaw)).asList().chunked(4099) { it.toByteArray() }
                DeflateDecoder().decodeAll(pieces, room = 8192) shouldBe largeBody()
            }

            test("drops what follows $form data") { shouldDecode(::DeflateDecoder, stream + ByteArray(3), TEXT) }

            test("refuses $form data cut at any byte") {
                for (size in 1 until stream.size) shouldRefuse(::DeflateDecoder, stream.copyOf(size), "truncated")
            }
        }

        test("no input is an empty body") { shouldDecode(::DeflateDecoder, ByteArray(0), "") }

        test("names what is corrupt") {
            val stream = deflate(TEXT.toByteArray(), Deflater())
            shouldRefuse(::DeflateDecoder, stream.withBitsFlipped(stream.lastIndex), "corrupt: its checksum")
            shouldRefuse(::DeflateDecoder, byteArrayOf(7, 7, 7), "corrupt: invalid block type")
        }

        test("refuses a preset dictionary") {
            val deflater = Deflater().apply { setDictionary("berth".toByteArray()) }
            shouldRefuse(::DeflateDecoder, deflate(TEXT.toByteArray(), deflater), "preset dictionary")
        }
    })

private fun deflate(bytes: ByteArray, deflater: Deflater): ByteArray {
    val sink = ByteArrayOutputStream()
    DeflaterOutputStream(sink, deflater).use { it.write(bytes) }
    deflater.end()
    return sink.toByteArray()
}
