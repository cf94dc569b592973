package dev.berth.internal.url

import dev.berth.internal.bytes.ASCII_END
import dev.berth.internal.bytes.position

// RFC 3492, with the parameters of its §5. The platform offers it only behind IDNA2003's mapping.

private const val DIGITS = "abcdefghijklmnopqrstuvwxyz0123456789"
private const val BASE = 36
private const val T_MIN = 1
private const val T_MAX = 26
private const val SKEW = 38
private const val DAMP = 700
private const val INITIAL_BIAS = 72

/** RFC 3492 §6.3. */
internal fun encodePunycode(label: String): String = buildString {
    val codePoints = label.codePointArray()
    append(label.filter { it.code < ASCII_END })
    val basicCount = length
    if (basicCount > 0) append('-')
    var handled = basicCount
    var bias = INITIAL_BIAS
    var next = ASCII_END
    var delta = 0L
    for (wanted in codePoints.filter { it >= ASCII_END }.toSortedSet()) {
        delta += (wanted - next) * (handled + 1L)
        for (codePoint in codePoints) {
            if (codePoint < wanted) delta++
            if (codePoint != wanted) continue
            appendDelta(delta, bias)
            bias = adapt(delta, handled + 1, isFirst = handled == basicCount)
            delta = 0
            handled++
        }
        delta++
        next = wanted + 1
    }
}

/** RFC 3492 §6.2, for lower-case ASCII; null if [text] is not Punycode. */
internal fun decodePunycode(text: String): String? {
    val basicCount = maxOf(text.lastIndexOf('-'), 0)
    val codePoints = text.take(basicCount).mapTo(ArrayList()) { it.code }
    val digits = text.drop(if (basicCount > 0) basicCount + 1 else 0).iterator()
    var bias = INITIAL_BIAS
    var codePoint = ASCII_END.toLong()
    var index = 0L
    while (digits.hasNext()) {
        val delta = readDelta(digits, bias)
        val places = codePoints.size + 1
        codePoint += (index + delta) / places
        if (delta < 0 || codePoint > Character.MAX_CODE_POINT) return null
        bias = adapt(delta, places, isFirst = codePoints.size == basicCount)
        index = (index + delta) % places
        codePoints.add(index++.toInt(), codePoint.toInt())
    }
    return String(codePoints.toIntArray(), 0, codePoints.size)
}

private fun StringBuilder.appendDelta(delta: Long, bias: Int) {
    var rest = delta
    var position = 0
    while (rest >= threshold(position, bias)) {
        val threshold = threshold(position++, bias)
        append(DIGITS[threshold + ((rest - threshold) % (BASE - threshold)).toInt()])
        rest = (rest - threshold) / (BASE - threshold)
    }
    append(DIGITS[rest.toInt()])
}

/** The next variable-length number, or -1 if it is malformed or overflows. */
private fun readDelta(digits: CharIterator, bias: Int): Long {
    var delta = 0L
    var weight = 1L
    var position = 0
    while (digits.hasNext() && weight <= Int.MAX_VALUE) {
        val digit = DIGITS.indexOf(digits.next())
        if (digit < 0) break
        delta += digit * weight
        val threshold = threshold(position++, bias)
        if (digit < threshold) return delta
        weight *= BASE - threshold
    }
    return -1
}

private fun threshold(position: Int, bias: Int): Int = ((position + 1) * BASE - bias).coerceIn(T_MIN, T_MAX)

/** RFC 3492 §6.1. */
private fun adapt(delta: Long, count: Int, isFirst: Boolean): Int {
    var scaled = delta / if (isFirst) DAMP else 2
    scaled += scaled / count
    var bias = 0
    while (scaled > (BASE - T_MIN) * T_MAX / 2) {
        scaled /= BASE - T_MIN
        bias += BASE
    }
    return bias + ((BASE - T_MIN + 1) * scaled / (scaled + SKEW)).toInt()
}
