package dev.berth.internal.url

import java.text.Normalizer
import kotlin.text.CharDirectionality.ARABIC_NUMBER
import kotlin.text.CharDirectionality.BOUNDARY_NEUTRAL
import kotlin.text.CharDirectionality.COMMON_NUMBER_SEPARATOR
import kotlin.text.CharDirectionality.EUROPEAN_NUMBER
import kotlin.text.CharDirectionality.EUROPEAN_NUMBER_SEPARATOR
import kotlin.text.CharDirectionality.EUROPEAN_NUMBER_TERMINATOR
import kotlin.text.CharDirectionality.LEFT_TO_RIGHT
import kotlin.text.CharDirectionality.NONSPACING_MARK
import kotlin.text.CharDirectionality.OTHER_NEUTRALS
import kotlin.text.CharDirectionality.RIGHT_TO_LEFT
import kotlin.text.CharDirectionality.RIGHT_TO_LEFT_ARABIC

private const val NON_JOINER = '\u200C'
private const val JOINER = '\u200D'

private val leadingMark = Regex("^\\p{M}")

/** The platform does not tell joining types. These are the Arabic letters that never join to the next one. */
private val rightJoining = Regex(
    "[\\u0621-\\u0625\\u0627\\u0629\\u062F-\\u0632\\u0648\\u0671-\\u0677\\u0688-\\u0699\\u06C0\\u06C3-\\u06CB" +
        "\\u06CD\\u06CF\\u06D2\\u06D3\\u06D5\\u06EE\\u06EF]",
)
private val cursiveLetter = Regex("[\\p{L}&&[\\u0620-\\u077F\\u07CA-\\u07EA\\u0840-\\u08C9\\u1820-\\u18AA]]")

private val rightToLeft = setOf(RIGHT_TO_LEFT, RIGHT_TO_LEFT_ARABIC, ARABIC_NUMBER)
private val neutral = setOf(
    EUROPEAN_NUMBER_SEPARATOR,
    COMMON_NUMBER_SEPARATOR,
    EUROPEAN_NUMBER_TERMINATOR,
    OTHER_NEUTRALS,
    BOUNDARY_NEUTRAL,
    NONSPACING_MARK,
)

/** The validity criteria of UTS 46 §4.1 that mapping has not already ensured. */
internal fun checkLabels(labels: List<String>) {
    for (label in labels) {
        if (leadingMark.containsMatchIn(label)) invalidUrl("a label of the host starts with a combining mark")
        if (!label.indices.all { isJoinerInContext(label, it) }) invalidUrl("the host has a misplaced joiner")
    }
    val directions = labels.filter { it.isNotEmpty() }.map { label ->
        label.codePointArray().map { CharDirectionality.valueOf(Character.getDirectionality(it).toInt()) }
    }
    if (directions.flatten().any(rightToLeft::contains) && !directions.all(::followsBidiRule)) {
        invalidUrl("the host mixes writing directions in a way that RFC 5893 forbids")
    }
}

/** RFC 5892 appendix A.1 and A.2. */
private fun isJoinerInContext(label: String, index: Int): Boolean = when {
    label[index] != JOINER && label[index] != NON_JOINER -> true
    index > 0 && isVirama(label.codePointBefore(index)) -> true
    else -> label[index] == NON_JOINER && wouldJoin(label.take(index), label.drop(index + 1))
}

private fun wouldJoin(before: String, after: String): Boolean {
    val left = before.trimEnd(::isNonSpacingMark).takeLast(1)
    val right = after.trimStart(::isNonSpacingMark).take(1)
    return cursiveLetter.matches(left) && !rightJoining.matches(left) && cursiveLetter.matches(right)
}

private fun isNonSpacingMark(char: Char) = Character.getType(char) == Character.NON_SPACING_MARK.toInt()

/** A virama has combining class 9, which shows in how it sorts against marks of class 8 and class 10. */
private fun isVirama(codePoint: Int): Boolean {
    val mark = String(Character.toChars(codePoint))
    return Normalizer.isNormalized(mark, Normalizer.Form.NFD) &&
        !Normalizer.isNormalized(mark + "\u3099", Normalizer.Form.NFD) &&
        !Normalizer.isNormalized("\u05B0" + mark, Normalizer.Form.NFD)
}

/** RFC 5893 §2. */
private fun followsBidiRule(label: List<CharDirectionality>): Boolean {
    val endings = when (label.first()) {
        LEFT_TO_RIGHT -> setOf(LEFT_TO_RIGHT, EUROPEAN_NUMBER)
        RIGHT_TO_LEFT, RIGHT_TO_LEFT_ARABIC -> rightToLeft + EUROPEAN_NUMBER
        else -> return false
    }
    return label.all { it in endings || it in neutral } &&
        label.last { it != NONSPACING_MARK } in endings &&
        !(EUROPEAN_NUMBER in label && ARABIC_NUMBER in label)
}
