package dev.berth.testing

import io.kotest.assertions.withClue

/** Gives [check] the [bytes] whole, then in two pieces split at every byte, then a byte at a time. */
inline fun forEverySplit(bytes: ByteArray, check: (pieces: List<ByteArray>) -> Unit) {
    for ((clue, pieces) in splitsOf(bytes)) withClue(clue) { check(pieces) }
}

/** The splits of [forEverySplit], each with its description. */
fun splitsOf(bytes: ByteArray): Sequence<Pair<String, List<ByteArray>>> = sequence {
    yield("fed whole" to listOf(bytes.copyOf()))
    for (at in 1 until bytes.size) {
        yield("split at byte $at" to listOf(bytes.copyOfRange(0, at), bytes.copyOfRange(at, bytes.size)))
    }
    if (bytes.size > 2) yield("fed a byte at a time" to bytes.map { byteArrayOf(it) })
}
