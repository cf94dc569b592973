package dev.berth.internal.http2

import dev.berth.testing.forEverySplit
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.nio.ByteBuffer

private fun describeFrames(pieces: List<ByteArray>): List<String> {
    val reader = FrameReader()
    return pieces.map(ByteBuffer::wrap).flatMap { piece ->
        generateSequence { reader.next(piece) }
            .map { "${it.type} ${it.streamId} ${Charsets.UTF_8.decode(it.content())}" }
    }
}

class FrameReaderSpec :
    FunSpec({
        val settings = frameOf(FrameType.SETTINGS.ordinal, 0, 0, ByteArray(0))

        test("frames are the same at every split") {
            val bytes = settings +
                frameOf(FrameType.HEADERS.ordinal, Flag.PRIORITY, 1, "12345head".toByteArray()) +
                frameOf(FrameType.DATA.ordinal, Flag.PADDED, Int.MIN_VALUE + 3, "\u0002body..".toByteArray()) +
                frameOf(0x42, 0, 0, "extension".toByteArray()) +
                frameOf(FrameType.DATA.ordinal, Flag.END_STREAM, 3, ByteArray(0))
            val expected = listOf("SETTINGS 0 ", "HEADERS 1 head", "DATA 3 body", "null 0 extension", "DATA 3 ")
            forEverySplit(bytes) { describeFrames(it) shouldBe expected }
        }

        test("an oversized frame is refused by its header, at every split") {
            forEverySplit(settings + frameOf(0, 0, 1, ByteArray(MAX_PAYLOAD + 1)).copyOf(FRAME_HEADER_SIZE)) { pieces ->
                shouldThrow<ConnectionError> { describeFrames(pieces) }.code shouldBe ErrorCode.FRAME_SIZE_ERROR
            }
        }
    })
