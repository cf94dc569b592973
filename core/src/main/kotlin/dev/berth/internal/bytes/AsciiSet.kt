package dev.berth.internal.bytes

/** The ASCII letters and digits, and the given [punctuation]. */
internal class AsciiSet(private val punctuation: String) {
    private val members = BooleanArray(ASCII_END)

    init {
        for (char in LETTERS_AND_DIGITS) members[char.code] = true
        for (char in punctuation) members[char.code] = true
    }

    operator fun contains(char: Char): Boolean = char.code < ASCII_END && members[char.code]

    operator fun plus(more: String): AsciiSet = AsciiSet(punctuation + more)

    /** The index of the first character of [text], at or after [start], that is not in this set; else its length. */
    fun skip(text: String, start: Int = 0): Int {
        var index = start
        while (index < text.length && text[index] in this) index++
        return index
    }

    fun containsAll(text: String): Boolean = skip(text) == text.length
}

internal const val ASCII_END = 0x80
internal const val DECIMAL = 10
internal const val BYTE_MASK = 0xFF

private const val LETTERS_AND_DIGITS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/** The value of an ASCII digit in [radix], or -1. The platform alone would also take digits of other scripts. */
internal fun Char.asciiDigit(radix: Int): Int = if (code < ASCII_END) Character.digit(this, radix) else -1

internal fun String.isAscii(): Boolean = all { it.code < ASCII_END }

/** Like `startsWith`, which would make the first URL wait for a dozen large classes of the standard library. */
internal fun String.holdsAt(part: String, index: Int): Boolean {
    if (index < 0 || index + part.length > length) return false
    var matched = 0
    while (matched < part.length && this[index + matched] == part[matched]) matched++
    return matched == part.length
}
