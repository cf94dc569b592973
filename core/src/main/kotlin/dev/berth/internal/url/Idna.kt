package dev.berth.internal.url

import dev.berth.internal.bytes.isAscii
import java.text.Normalizer

// UTS 46 non-transitional processing, as WHATWG asks for it. java.net.IDN is IDNA2003, which sends `faß.example` to
// another owner's `fass.example`. The mapping table is derived from the platform's Unicode data, as UTS 46 §6 does.

private const val ACE_PREFIX = "xn--"

private const val FULL_STOPS = ".\u3002\uFF0E\uFF61"
private const val CAPITAL_SHARP_S = "\u1E9E"

/** The four deviations of UTS 46 §1.3.2, and the dotless i, which a trip through upper case would change. */
private const val UNMAPPED = "\u00DF\u03C2\u200C\u200D\u0131"

private val ignored = Regex(
    "[\\u00AD\\u034F\\u115F\\u1160\\u17B4\\u17B5\\u180B-\\u180F\\u200B\\u2060-\\u2064\\u206A-\\u206F\\u3164" +
        "\\uFE00-\\uFE0F\\uFEFF\\uFFA0\\x{1BCA0}-\\x{1BCA3}\\x{1D173}-\\x{1D17A}\\x{E0100}-\\x{E01EF}]",
)
private val disallowed = Regex("[\\p{C}\\p{Z}\\u2FF0-\\u2FFF\\u31EF\\uFFFC\\uFFFD]")

/** The ASCII form of a [domain] that holds other characters. */
internal fun domainToAscii(domain: String): String {
    checkLength(domain)
    val labels = mapDomain(domain).also(::checkLength).split('.').map(::toUnicodeLabel)
    checkLabels(labels)
    return labels.joinToString(".") { if (it.isAscii()) it else ACE_PREFIX + encodePunycode(it) }
}

private fun checkLength(domain: String) {
    if (domain.length > MAX_HOST_LENGTH) hostTooLong()
}

private fun mapDomain(domain: String): String =
    Normalizer.normalize(domain.codePointArray().joinToString("", transform = ::mapCodePoint), Normalizer.Form.NFC)

private fun mapCodePoint(codePoint: Int): String {
    val text = String(Character.toChars(codePoint))
    return when {
        text in FULL_STOPS -> "."

        text in UNMAPPED -> text

        text == CAPITAL_SHARP_S -> "\u00DF"

        ignored.matches(text) -> ""

        disallowed.matches(text) -> forbiddenInHost(codePoint)

        else -> Normalizer.normalize(text, Normalizer.Form.NFKC).codePointArray()
            .joinToString("", transform = ::foldCase)
            .also { if (it.any(FULL_STOPS::contains)) forbiddenInHost(codePoint) }
    }
}

private fun foldCase(codePoint: Int): String {
    val text = String(Character.toChars(codePoint))
    return when {
        text in UNMAPPED && text != "\u03C2" -> text

        // Cherokee alone folds to upper case.
        text[0] in '\u13A0'..'\u13FF' || text[0] in '\uAB70'..'\uABBF' -> text.uppercase()

        else -> text.uppercase().lowercase()
    }
}

private fun toUnicodeLabel(label: String): String {
    if (!label.startsWith(ACE_PREFIX)) return label
    val decoded = if (label.isAscii()) decodePunycode(label.removePrefix(ACE_PREFIX)) else null
    return decoded?.takeIf { !it.isAscii() && !it.startsWith(ACE_PREFIX) && mapDomain(it) == it }
        ?: invalidUrl("a label of the host starts with $ACE_PREFIX but is not valid Punycode")
}

/** Android 6 has no `codePoints`. */
internal fun String.codePointArray(): IntArray {
    var index = 0
    return IntArray(codePointCount(0, length)) { codePointAt(index).also { index += Character.charCount(it) } }
}
