package dev.berth.internal.coding

import com.github.luben.zstd.Zstd
import com.github.luben.zstd.ZstdCompressCtx
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

/** RFC 8878 §3.1.2. */
val SKIPPABLE_FRAME: ByteArray = "502a4d1802000000ffff".hexToByteArray()

class ZstdDecoderSpec :
    FunSpec({
        fun frame(text: String) = ZstdCompressCtx().use { it.setChecksum(true).compress(text.toByteArray()) }

        // RFC 8878 §3.1.1.1.2: a frame with this window descriptor, and one raw block that holds an "a".
        fun withWindow(descriptor: String) = "28b52ffd00${descriptor}09000061".hexToByteArray()

        test("frames are joined and skippable ones dropped, however they are split") {
            val frames = SKIPPABLE_FRAME + frame("hello, ") + frame("") + frame("world") + SKIPPABLE_FRAME
            shouldDecode(::ZstdDecoder, frames, "hello, world")
        }

        test("a body of many blocks is decoded") {
            val body = largeBody()
            ZstdDecoder().decodeAll(listOf(Zstd.compress(body)), 5000).contentEquals(body) shouldBe true
        }

        test("the window may be 8 MiB and no more, in any frame") {
            shouldDecode(::ZstdDecoder, withWindow("68"), "a")
            shouldRefuse(::ZstdDecoder, withWindow("69"), "8 MiB")
            shouldRefuse(::ZstdDecoder, frame("first") + withWindow("70"), "8 MiB")
        }

        test("every cut is an error, in a later frame too") {
            val whole = frame("hello")
            for (size in 1 until whole.size) {
                shouldRefuse(::ZstdDecoder, whole.copyOf(size), "truncated")
                shouldRefuse(::ZstdDecoder, whole + whole.copyOf(size), "truncated")
            }
        }

        test("a wrong checksum, a format from before the RFC and bytes after the end are errors") {
            val whole = frame("hello")
            shouldRefuse(::ZstdDecoder, whole.withBitsFlipped(whole.lastIndex), "checksum")
            shouldRefuse(::ZstdDecoder, byteArrayOf(0x27) + whole.drop(1), "start no frame")
            shouldRefuse(::ZstdDecoder, whole + 0, "start no frame")
        }
    })
