package dev.berth

import dev.berth.testing.parsers.PARSER_TARGETS
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlin.random.Random

private const val ROUNDS = 1500

private fun ByteArray.mutated(random: Random): ByteArray {
    val bytes = toMutableList()
    repeat(1 + random.nextInt(4)) {
        val at = random.nextInt(bytes.size)
        when (random.nextInt(5)) {
            0 -> bytes.removeAt(at)
            1 -> bytes.add(at, random(random))
            2 -> bytes.addAll(at, drop(random.nextInt(size)).take(random.nextInt(16)))
            else -> bytes[at] = random.nextInt().toByte()
        }
    }
    return bytes.toByteArray()
}

class ParserPropertySpec :
    FunSpec({
        for (target in PARSER_TARGETS) {
            test("${target.name} takes its seeds, and keeps its properties when they are mutated") {
                for (seed in target.seeds) withClue(seed.toHexString()) { target.accepts(seed) shouldBe true }
                val random = Random(target.name.hashCode())
                repeat(ROUNDS) {
                    val input = target.seeds.random(random).mutated(random)
                    runCatching { target.accepts(input) }
                        .onFailure { throw AssertionError("$it for the input ${input.toHexString()}", it) }
                }
            }
        }
    })
