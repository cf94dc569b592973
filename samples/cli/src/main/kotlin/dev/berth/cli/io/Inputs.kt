package dev.berth.cli.io

import java.io.IOException
import java.io.InputStream
import java.nio.ByteBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset
import java.nio.file.Files
import java.nio.file.Path

/** Reads the file called [name], or standard input if that is `-`. */
internal fun <T> Console.read(name: String, consume: (InputStream) -> T): T = if (name == "-") {
    reading("standard input") { consume(input) }
} else {
    reading(name) { Files.newInputStream(Path.of(name)).use(consume) }
}

/** A text file as UTF-8 without a byte-order mark, whichever Unicode form it was saved in. Other bytes stay. */
internal fun Console.readText(name: String): ByteArray = read(name) { narrowed(it.readAllBytes()) }

private fun narrowed(bytes: ByteArray): ByteArray {
    val charset = wideCharsetOf(bytes)
    val narrow = try {
        charset?.newDecoder()?.decode(ByteBuffer.wrap(bytes))?.toString()?.toByteArray() ?: bytes
    } catch (cause: CharacterCodingException) {
        throw IOException("It starts as $charset text, but is not", cause)
    }
    return if (narrow.take(BOM.size) == BOM) narrow.copyOfRange(BOM.size, narrow.size) else narrow
}

/** A file that may be binary. Only with a byte-order mark is it taken for text, and read as by [readText]. */
internal fun Console.readMarkedText(name: String): ByteArray = read(name) { input ->
    val bytes = input.readAllBytes()
    if (MARKS.any { bytes.take(it.size) == it }) runCatching { narrowed(bytes) }.getOrDefault(bytes) else bytes
}

/** The lines of a text file, trimmed. */
internal fun Console.readLines(name: String): List<String> = try {
    readText(name).decodeToString(throwOnInvalidSequence = true).lines().map { it.trim().removePrefix("\uFEFF") }
} catch (cause: CharacterCodingException) {
    throw Failure(ExitCode.READ_ERROR, "Could not read $name: it is neither UTF-8 nor UTF-16; save it as UTF-8", cause)
}

private val BOM = "\uFEFF".toByteArray().asList()
private val MARKS = listOf(Charsets.UTF_16LE, Charsets.UTF_16BE).map { "\uFEFF".toByteArray(it).asList() } + listOf(BOM)

private fun wideCharsetOf(bytes: ByteArray): Charset? {
    val start = bytes.take(4).map { it.toInt() and 0xFF }
    return when {
        start == listOf(0xFF, 0xFE, 0, 0) -> Charsets.UTF_32LE
        start == listOf(0, 0, 0xFE, 0xFF) -> Charsets.UTF_32BE
        start.take(2) == listOf(0xFF, 0xFE) || start.getOrNull(1) == 0 -> Charsets.UTF_16LE
        start.take(2) == listOf(0xFE, 0xFF) || start.getOrNull(0) == 0 -> Charsets.UTF_16BE
        else -> null
    }
}

/**
 * In the C locale, which containers default to, the JVM turns every non-ASCII byte of an argument into U+FFFD.
 * Linux still has the bytes.
 */
internal fun recoverArguments(arguments: List<String>): List<String> {
    if (arguments.none { '\uFFFD' in it }) return arguments
    val typed = runCatching { Files.readString(Path.of("/proc/self/cmdline"), Charsets.ISO_8859_1) }.getOrDefault("")
        .split('\u0000').dropLast(1).takeLast(arguments.size).map { textOf(it.toByteArray(Charsets.ISO_8859_1)) }
    fun asciiOf(words: List<String>) = words.map { word -> word.filter { it.code < 0x80 } }
    require(asciiOf(typed) == asciiOf(arguments)) { NOT_TEXT }
    return typed
}

internal const val NOT_TEXT = "An argument is not text in this locale; use a UTF-8 locale, or put the bytes in a file"
