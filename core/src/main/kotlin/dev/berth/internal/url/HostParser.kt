package dev.berth.internal.url

import dev.berth.internal.bytes.isAscii

/** Four times what DNS allows. Normalising, Punycode and a cookie jar's lookup take quadratic time. */
internal const val MAX_HOST_LENGTH: Int = 1024

/** The WHATWG host parser (§3.5): a lower-case ASCII name, a dotted quad, or an IPv6 address without brackets. */
internal fun canonicalHost(text: String): String {
    if (text.startsWith('[')) {
        val address = if (text.endsWith(']')) parseIpv6(text.substring(1, text.length - 1)) else null
        return formatIpv6(address ?: invalidUrl("the host is not a valid IPv6 address"))
    }
    val decoded = unescape(text)
    val domain = if (decoded.isAscii()) decoded.lowercase() else domainToAscii(decoded)
    if (domain.isEmpty()) invalidUrl("the host is empty")
    domain.firstOrNull { it !in UrlCharacters.domain }?.let { forbiddenInHost(it.code) }
    if (endsInNumber(domain)) return canonicalIpv4(domain)
    if (domain.length > MAX_HOST_LENGTH) hostTooLong()
    return domain
}

/** The zone in an IPv6 [literal] such as `[fe80::1%25eth0]` (RFC 6874), or null. As in curl, the `%` may be bare. */
internal fun zoneOf(literal: String): String? {
    val mark = literal.indexOf('%')
    if (mark < 0 || !literal.startsWith('[') || !literal.endsWith(']')) return null
    // RFC 4007 §11.1: the unspecified address has none.
    if (literal.startsWith("[::%")) return null
    val written = literal.substring(mark + 1, literal.lastIndex)
    val zone = if (written.startsWith("25")) unescape(written.drop(2)) else written
    if (zone.isEmpty() || !UrlCharacters.unreserved.containsAll(zone)) {
        invalidUrl("the zone of an IPv6 address must be %25 and then an interface's name or number")
    }
    return zone
}

internal fun hostTooLong(): Nothing = invalidUrl("the host is longer than $MAX_HOST_LENGTH characters")

internal fun forbiddenInHost(codePoint: Int): Nothing =
    invalidUrl("the host contains the forbidden character ${"U+%04X".format(codePoint)}")

/** The 4 bytes of a dotted quad or the 16 of an IPv6 address without brackets; null for a name. Never a lookup. */
internal fun ipLiteralBytes(host: String): ByteArray? {
    if (':' in host) return parseIpv6(host)
    val address = dottedQuad(host)
    return if (address < 0) null else ipv4Bytes(address)
}
