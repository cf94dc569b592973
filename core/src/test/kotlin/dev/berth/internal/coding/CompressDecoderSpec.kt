package dev.berth.internal.coding

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.util.zip.DeflaterInputStream

/** The LZW samples are the output of ncompress 4.2.4.6. */
class CompressDecoderSpec :
    FunSpec({
        val text = "TOBEORNOTTOBEORTOBEORNOTaaaaaaaaaa"
        val lzw = "1f9d90549e0829f2448a932754020e2ca890a0418461224a9c08".hexToByteArray()

        test("LZW is decoded, however it is split") {
            shouldDecode(::CompressDecoder, lzw, text)
            shouldDecode(::CompressDecoder, lzw.copyOf(3), "")
        }

        // `compress -b10` fills its table and clears it; `compress -b16` widens its codes three times.
        for (width in listOf(10, 16)) {
            test("what compress -b$width wrote is decoded") {
                val file = checkNotNull(LzwDecoder::class.java.getResource("numbers-$width.Z")).readBytes()
                val numbers = "a".repeat(9000) + (1..3000).joinToString("") { "$it\n" }
                for (pieces in listOf(listOf(file), file.map { byteArrayOf(it) })) {
                    CompressDecoder().decodeAll(pieces).decodeToString() shouldBe numbers
                }
            }
        }

        test("in the old form, which never clears, 256 is an ordinary code") {
            shouldDecode(::CompressDecoder, "1f9d10610002".hexToByteArray(), "aaa")
        }

        test("zlib data under this name is decoded") {
            val zlib = DeflaterInputStream(text.byteInputStream()).use { it.readAllBytes() }
            shouldDecode(::CompressDecoder, zlib, text)
            shouldRefuse(::CompressDecoder, zlib.copyOf(10), "truncated")
        }

        test("a bad header, an undefined code and a cut are errors") {
            shouldRefuse(::CompressDecoder, lzw.withBitsFlipped(1), "1F 9D")
            shouldRefuse(::CompressDecoder, lzw.withBitsFlipped(2), "17 bits")
            shouldRefuse(::CompressDecoder, "1f9d900101".hexToByteArray(), "before defining it")
            shouldRefuse(::CompressDecoder, "1f9d90610402".hexToByteArray(), "before defining it")
            for (size in listOf(1, 2, 4, 13)) shouldRefuse(::CompressDecoder, lzw.copyOf(size), "truncated")
        }
    })
