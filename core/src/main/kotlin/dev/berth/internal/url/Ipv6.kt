package dev.berth.internal.url

import dev.berth.internal.bytes.HEX
import dev.berth.internal.bytes.asciiDigit
import java.nio.ByteBuffer

private const val IPV6_BYTES = 16
private const val GROUPS = 8
private const val GROUP_DIGITS = 4
private const val MAX_LENGTH = "ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255".length

/** The 16 bytes of an address in any text form of RFC 4291 §2.2, or null. */
internal fun parseIpv6(text: String): ByteArray? {
    if (text.length > MAX_LENGTH) return null
    val hasGap = "::" in text
    val head = groupBytes(text.substringBefore("::"), endsAddress = !hasGap)
    val tail = groupBytes(text.substringAfter("::", ""), endsAddress = true)
    return if (head == null || tail == null) {
        null
    } else {
        val gap = IPV6_BYTES - head.size - tail.size
        if (gap >= 0 && hasGap == (gap > 0)) head + ByteArray(gap) + tail else null
    }
}

private fun groupBytes(text: String, endsAddress: Boolean): ByteArray? {
    val groups = if (text.isEmpty()) emptyList() else text.split(':')
    var bytes = ByteArray(0)
    for ((index, group) in groups.withIndex()) {
        bytes += when {
            group.length in 1..GROUP_DIGITS && group.all { it.asciiDigit(HEX) >= 0 } ->
                ByteBuffer.allocate(Short.SIZE_BYTES).putShort(group.toInt(HEX).toShort()).array()

            endsAddress && index == groups.lastIndex && dottedQuad(group) >= 0 -> ipv4Bytes(dottedQuad(group))

            else -> return null
        }
    }
    return bytes
}

/** RFC 5952 §4: lower case, no leading zeros, and `::` for the first of the longest runs of two or more zeros. */
internal fun formatIpv6(address: ByteArray): String {
    val buffer = ByteBuffer.wrap(address)
    val groups = List(GROUPS) { buffer.getChar().code.toString(HEX) }
    val zerosFrom = List(GROUPS) { start -> groups.drop(start).takeWhile { it == "0" }.size }
    val gap = zerosFrom.max()
    if (gap < 2) return groups.joinToString(":")
    val start = zerosFrom.indexOf(gap)
    return groups.take(start).joinToString(":") + "::" + groups.drop(start + gap).joinToString(":")
}
