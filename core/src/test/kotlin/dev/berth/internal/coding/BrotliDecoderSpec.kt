package dev.berth.internal.coding

import com.aayushatharva.brotli4j.Brotli4jLoader
import com.aayushatharva.brotli4j.encoder.Encoder
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

fun brotli(bytes: ByteArray, windowBits: Int = 22): ByteArray {
    Brotli4jLoader.ensureAvailability()
    return Encoder.compress(bytes, Encoder.Parameters().setQuality(5).setWindow(windowBits))
}

class BrotliDecoderSpec :
    FunSpec({
        val text = "hello, hello, hello, hello, world"

        test("it is decoded, however it is split") {
            shouldDecode(::BrotliDecoder, brotli(text.toByteArray()), text)
            shouldDecode(::BrotliDecoder, brotli(ByteArray(0)), "")
        }

        test("bodies of many windows are decoded, also where the last bytes stand for many windows") {
            for (body in listOf(largeBody(), ByteArray(500_000))) {
                for (windowBits in listOf(10, 16, 24)) {
                    val decoded = BrotliDecoder().decodeAll(listOf(brotli(body, windowBits)), 5000)
                    decoded.contentEquals(body) shouldBe true
                }
            }
        }

        test("every cut is an error") {
            val whole = brotli(text.toByteArray())
            for (size in 1 until whole.size) shouldRefuse(::BrotliDecoder, whole.copyOf(size), "truncated")
        }

        test("an invalid window and bytes after the end are errors") {
            shouldRefuse(::BrotliDecoder, byteArrayOf(0x11, 0x1E, 0, 0), "corrupt")
            shouldRefuse(::BrotliDecoder, brotli(text.toByteArray()) + 1, "after its end")
        }
    })
