package dev.berth.testing.parsers

import java.io.EOFException
import java.io.IOException
import java.nio.ByteBuffer
import kotlin.random.Random

/** Every parser of the library, for the property tests and the fuzzer. */
val PARSER_TARGETS: List<ParserTarget> = protocolTargets() + codingTargets() + textTargets() + fileTargets()

/** The one of [PARSER_TARGETS] with this [name]. */
fun parserTarget(name: String): ParserTarget = requireNotNull(PARSER_TARGETS.find { it.name == name }) {
    "There is no target $name, only ${PARSER_TARGETS.joinToString { it.name }}"
}

/** One parser, as a function of bytes. It may give a result, give null, or throw exactly its own kind of error. */
class ParserTarget internal constructor(
    val name: String,
    /** Valid inputs, to be mutated. */
    val seeds: List<ByteArray>,
    private val refusal: Class<out Exception>?,
    /** Whether the parser takes its input in pieces, with the same result wherever they are cut. */
    val isIncremental: Boolean,
    private val parser: (List<ByteArray>) -> Any?,
) {
    /** What the parser makes of [pieces], or null if it refuses them. Any other failure is thrown. */
    fun parse(pieces: List<ByteArray>): Any? = runCatching { parser(pieces) }.getOrElse { failure ->
        // Not a subclass: a NumberFormatException is an accident, though it is an IllegalArgumentException.
        val type = if (failure is EOFException) IOException::class.java else failure.javaClass
        if (type == refusal) null else throw failure
    }

    /** Throws if [input] breaks a property of the parser, and otherwise returns whether it was accepted. */
    fun accepts(input: ByteArray): Boolean {
        val whole = parse(listOf(input))
        if (isIncremental) {
            val random = Random(input.contentHashCode())
            val longest = 1 shl random.nextInt(8)
            requireSame("fed in pieces", whole, parse(input.cut { 1 + random.nextInt(longest) }))
        }
        return whole != null
    }
}

/** These bytes in pieces, each as long as [nextSize] says. */
fun ByteArray.cut(nextSize: () -> Int): List<ByteArray> = buildList {
    var at = 0
    while (at < this@cut.size) {
        val end = minOf(at + nextSize(), this@cut.size)
        add(copyOfRange(at, end))
        at = end
    }
}

/** Each character as one byte. */
fun octets(text: String): ByteArray = text.toByteArray(Charsets.ISO_8859_1)

/** The bytes that [digits] spell, which spaces may group. */
fun hex(digits: String): ByteArray = digits.replace(" ", "").hexToByteArray()

internal fun incremental(
    name: String,
    seeds: List<ByteArray>,
    refusal: Class<out Exception>?,
    parser: (Sequence<ByteBuffer>) -> Any?,
) = ParserTarget(name, seeds, refusal, isIncremental = true) { parser(it.asSequence().map(::offsetBuffer)) }

internal fun whole(name: String, seeds: List<ByteArray>, refusal: Class<out Exception>?, parser: (ByteArray) -> Any?) =
    ParserTarget(name, seeds, refusal, isIncremental = false) { parser(it.single()) }

internal fun textual(
    name: String,
    seeds: List<String>,
    refusal: Class<out Exception>? = null,
    parser: (String) -> Any?,
) = whole(name, seeds.map(String::toByteArray), refusal) { parser(it.decodeToString()) }

internal fun requireSame(how: String, expected: Any?, actual: Any?) =
    check(expected == actual) { "The result is <$expected>, but $how it is <$actual>" }

/** A buffer that does not start where its array does, which shows up a forgotten offset. */
internal fun offsetBuffer(bytes: ByteArray): ByteBuffer = ByteBuffer.wrap(ByteArray(1) + bytes, 1, bytes.size).slice()
