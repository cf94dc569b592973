package dev.berth.internal.url

import dev.berth.internal.bytes.BYTE_MASK
import dev.berth.internal.bytes.DECIMAL
import dev.berth.internal.bytes.HEX
import dev.berth.internal.bytes.asciiDigit
import dev.berth.internal.bytes.holdsAt
import dev.berth.internal.bytes.limit

internal const val IPV4_BYTES = 4
private const val OCTAL = 8
private const val IPV4_END = 1L shl 32

/** The address that [text] spells as four decimal numbers without leading zeros, or -1. */
internal fun dottedQuad(text: String): Long {
    var address = 0L
    var index = 0
    for (part in 1..IPV4_BYTES) {
        val start = index
        var value = 0
        while (index < text.length && text[index] in '0'..'9' && value <= BYTE_MASK) {
            value = value * DECIMAL + (text[index++] - '0')
        }
        val isByte = value <= BYTE_MASK && (index == start + 1 || (index > start && text[start] != '0'))
        val isClosed = if (part == IPV4_BYTES) index == text.length else text.holdsAt(".", index++)
        if (!isByte || !isClosed) return -1
        address = (address shl Byte.SIZE_BITS) + value
    }
    return address
}

internal fun ipv4Bytes(address: Long): ByteArray =
    ByteArray(IPV4_BYTES) { (address shr (IPV4_BYTES - 1 - it) * Byte.SIZE_BITS).toByte() }

/** WHATWG §3.5: a lower-case [domain] whose last label is a number is an IPv4 address, or else invalid. */
internal fun endsInNumber(domain: String): Boolean {
    val end = if (domain.holdsAt(".", domain.length - 1)) domain.length - 1 else domain.length
    var start = end
    while (start > 0 && domain[start - 1] != '.') start--
    val isHex = domain.holdsAt("0x", start)
    var index = if (isHex) start + 2 else start
    while (index < end && domain[index].asciiDigit(if (isHex) HEX else DECIMAL) >= 0) index++
    return index == end && end > start
}

/** The dotted quad for one to four decimal, octal or hexadecimal numbers, of which the last fills what is left. */
internal fun canonicalIpv4(domain: String): String {
    val numbers = domain.removeSuffix(".").split('.', limit = IPV4_BYTES).map(::ipv4Number)
    var address = 0L
    var room = IPV4_END
    for ((index, number) in numbers.withIndex()) {
        val weight = if (index == numbers.lastIndex) 1 else room shr Byte.SIZE_BITS
        if (number !in 0 until room / weight) invalidUrl("the host ends in a number but is not a valid IPv4 address")
        address += number * weight
        room = weight
    }
    return ipv4Bytes(address).joinToString(".") { (it.toInt() and BYTE_MASK).toString() }
}

private fun ipv4Number(text: String): Long {
    val radix = when {
        text.startsWith("0x") -> HEX
        text.startsWith("0") -> OCTAL
        else -> DECIMAL
    }
    val digits = text.removePrefix("0x")
    if (text.isEmpty() || digits.any { it.asciiDigit(radix) < 0 }) return -1
    return digits.fold(0L) { value, digit -> minOf(value * radix + digit.asciiDigit(radix), IPV4_END) }
}
