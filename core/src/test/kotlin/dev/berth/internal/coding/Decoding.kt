package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.testing.forEverySplit
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.nio.ByteBuffer
import kotlin.random.Random

/** Drives a decoder as its contract says, through buffers that do not start where their arrays do. */
fun Decoder.decodeAll(pieces: List<ByteArray>, room: Int = 64): ByteArray = use {
    val decoded = ByteArrayOutputStream()
    val output = ByteBuffer.allocate(room + 1).position(1).slice()
    for (piece in pieces) {
        val input = ByteBuffer.wrap(byteArrayOf(0) + piece).position(1).slice()
        do {
            val before = input.position()
            decode(input, output.clear())
            decoded.write(output.array(), output.arrayOffset(), output.position())
        } while (input.position() > before || output.position() > 0)
        input.remaining() shouldBe 0
    }
    finish()
    decoded.toByteArray()
}

fun shouldDecode(decoder: () -> Decoder, bytes: ByteArray, expected: String) = forEverySplit(bytes) { pieces ->
    for (room in listOf(1, 64)) decoder().decodeAll(pieces, room).decodeToString() shouldBe expected
}

fun shouldRefuse(decoder: () -> Decoder, bytes: ByteArray, cause: String) = forEverySplit(bytes) { pieces ->
    shouldThrow<IOException> { decoder().decodeAll(pieces) }.message shouldContain cause
}

fun ByteArray.withBitsFlipped(index: Int, bits: Int = 1): ByteArray =
    copyOf().also { it[index] = (it[index].toInt() xor bits).toByte() }

/** Many deflate blocks' worth, half of it incompressible. */
fun largeBody(): ByteArray = Random(1).nextBytes(300_000) + ByteArray(300_000) { (it % 7).toByte() }
