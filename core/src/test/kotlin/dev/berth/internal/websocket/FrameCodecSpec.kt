package dev.berth.internal.websocket

import dev.berth.testing.forEverySplit
import dev.berth.testing.parsers.hex
import dev.berth.websocket.CloseStatus
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.nio.ByteBuffer
import kotlin.random.Random

class FrameCodecSpec :
    FunSpec({
        fun decode(pieces: List<ByteArray>, maxBytes: Int = 300): List<String> = MessageInflater().use { inflater ->
            val decoder = FrameDecoder(MessageAssembler(maxBytes, maxFragments = 3, inflater))
            pieces.map(ByteBuffer::wrap).flatMap { input -> generateSequence { decoder.next(input) }.toList() }
                .map { "${it.opcode} ${it.payload.decodeToString()}" }
        }

        test("the examples of RFC 6455 §5.7 and RFC 7692 §7.2.3 decode at every split") {
            val hello = "TEXT Hello"
            mapOf(
                "81 05 48656c6c6f 82 00" to listOf(hello, "BINARY "),
                "01 03 48656c 89 01 21 00 00 80 02 6c6f" to listOf("PING !", hello),
                "82 7e 0100" + "61".repeat(256) to listOf("BINARY " + "a".repeat(256)),
                "c1 07 f248cdc9c90700 81 01 21 c1 05 f200110000" to listOf(hello, "TEXT !", hello),
                "41 03 f248cd 80 04 c9c90700" to listOf(hello),
                "c1 0b 000500faff48656c6c6f00" to listOf(hello),
                "c1 08 f348cdc9c9070000 c1 05 f200110000" to listOf(hello, hello),
                "c1 07 f348cdc9c90700 c1 00 c1 01 00 c1 05 f200110000" to listOf(hello, "TEXT ", "TEXT ", hello),
                "c1 0d f24805000000ffffcac9c90700" to listOf(hello),
            ).forEach { (bytes, expected) ->
                withClue(bytes) { forEverySplit(hex(bytes)) { decode(it) shouldBe expected } }
            }
        }

        test("a broken rule or limit is named, with its close code, at every split") {
            listOf(
                Triple("83 00", 1002, "opcode 3"),
                Triple("a1 00", 1002, "reserved bit"),
                Triple("c9 00", 1002, "reserved bit"),
                Triple("01 00 c0 00", 1002, "reserved bit"),
                Triple("81 80", 1002, "masked"),
                Triple("09 00", 1002, "fragmented"),
                Triple("89 7e 007e", 1002, "125"),
                Triple("80 00", 1002, "continues no message"),
                Triple("01 00 81 00", 1002, "within another"),
                Triple("82 7e 0005", 1002, "shortest"),
                Triple("82 7f 8000000000000000", 1002, "negative"),
                Triple("82 7f 7fffffffffffffff", 1009, "maxMessageBytes"),
                Triple("02 01 00 80 7e 012c", 1009, "maxMessageBytes"),
                Triple("c2 7e ffff", 1009, "maxMessageBytes"),
                Triple("01 00 00 00 00 00 00 00", 1009, "maxFragments"),
                Triple("c1 02 ffff", 1007, "inflated"),
                Triple("c2 08 00 2000 dfff 616263", 1007, "within a deflate block"),
            ).forEach { (bytes, code, words) ->
                forEverySplit(hex(bytes)) { pieces ->
                    val violation = withClue(bytes) { shouldThrow<Violation> { decode(pieces) } }
                    violation.code shouldBe code
                    violation.message shouldContain words
                }
            }
        }

        test("the size limit is exact, and counts inflated bytes") {
            val payload = MessageDeflater(keepsContext = true).use { it.deflate(ByteArray(70_000) { 97 }, true) }
            val frame = listOf(byteArrayOf(0xC1.toByte(), payload.size.toByte()) + payload)
            decode(frame, maxBytes = 70_000) shouldBe listOf("TEXT " + "a".repeat(70_000))
            shouldThrow<Violation> { decode(frame, maxBytes = 69_999) }.code shouldBe 1009
        }

        test("a message that is cut anywhere in its deflate data is refused") {
            val text = (1..40).joinToString().toByteArray()
            val payload = MessageDeflater(keepsContext = true).use { it.deflate(text, true) }
            for (size in 2..payload.size - 2) {
                val frame = byteArrayOf(0xC1.toByte(), size.toByte()) + payload.copyOf(size)
                withClue(size) { shouldThrow<Violation> { decode(listOf(frame)) } }
            }
        }

        test("messages refer to earlier ones wherever those lie in the window") {
            val text = Random(1).nextBytes(10_000).toHexString()
            val frames = MessageDeflater(keepsContext = true).use { deflater ->
                List(6) { deflater.deflate(text.toByteArray(), true) }
            }.map { hex("c1 7e") + (it.size shr 8).toByte() + it.size.toByte() + it }
            decode(frames, maxBytes = text.length) shouldBe List(6) { "TEXT $text" }
        }

        test("final deflate blocks are limited") {
            val frame = hex("c2 7e 07d2" + "0300".repeat(1001))
            shouldThrow<Violation> { decode(listOf(frame), maxBytes = 9000) }.message shouldContain "final"
        }

        test("a deflater keeps its context only if it may") {
            val bytes = Random(1).nextBytes(500)
            for (keeps in listOf(true, false)) {
                MessageDeflater(keeps).use { deflater ->
                    deflater.deflate(bytes, true).contentEquals(deflater.deflate(bytes, true)) shouldBe !keeps
                }
            }
        }

        test("frames are masked, and have the shortest length") {
            encodeFrame(0x81, "Hello".toByteArray(), hex("37fa213d")) shouldBe hex("81 85 37fa213d 7f9f4d5158")
            mapOf(125 to "fd", 126 to "fe007e", 65_535 to "feffff", 65_536 to "ff0000000000010000").forEach { (n, h) ->
                encodeFrame(0x82, ByteArray(n), ByteArray(4)).dropLast(n + 4).toByteArray() shouldBe hex("82$h")
            }
        }

        test("a close frame has a code that may be sent, and a reason in UTF-8") {
            parseClose(closePayload(4999, "é")) shouldBe CloseStatus(4999, "é")
            parseClose(ByteArray(0)).code shouldBe 1005
            for (bad in listOf("03", "03e7", "03ec", "03ed", "03ee", "03f7", "0bb7", "1388", "03e8ff")) {
                shouldThrow<Violation> { parseClose(hex(bad)) }
            }
            shouldThrow<IllegalArgumentException> { closePayload(1005) }
            shouldThrow<IllegalArgumentException> { closePayload(1000, "é".repeat(62)) }
        }
    })
