package dev.berth.internal.url

import dev.berth.internal.bytes.AsciiSet

private val registeredName = UrlCharacters.unreserved + "%!$&'()*+,;="
private val userInfo = registeredName + ":"
private val pathQueryOrFragment = UrlCharacters.strictQueryOrFragment + "%"

/** Parses [text] if it follows the grammar of RFC 3986 §3 and names a host (RFC 9110 §4.2.1). */
internal fun parseStrictUrl(text: String): UrlParts {
    val parts = UrlParser(text, queryCharacters = pathQueryOrFragment).parse()
    val colon = UrlCharacters.scheme.skip(text)
    if (!text.startsWith("://", colon)) invalidUrl("it must start with ${schemePrefixes()}")
    val start = colon + "://".length
    val authority = text.substring(start).takeWhile { it !in "/?#" }
    val end = start + authority.length
    val hostStart = start + authority.lastIndexOf('@') + 1
    val address = text.substring(hostStart, end)
    val host = address.take(endOfHost(address))
    val hash = text.indexOf('#').takeIf { it >= 0 } ?: text.length

    checkPart(text, start until hostStart - 1, userInfo, "user info")
    checkHost(text, hostStart, host, parts.server.origin)
    checkPart(text, hostStart + host.length + 1 until end, UrlCharacters.unreserved, "port")
    checkPart(text, end until hash, pathQueryOrFragment, "path or query")
    checkPart(text, hash + 1 until text.length, pathQueryOrFragment, "fragment")
    return parts
}

private fun checkHost(text: String, start: Int, host: String, origin: Origin) {
    if (host.isEmpty()) invalidUrl("the host is empty")
    val isIpv6 = host[0] == '['
    checkPart(text, start until start + host.length, if (isIpv6) userInfo + "[]" else registeredName, "host")
    // RFC 3986 §7.4: parsers disagree on the other forms, which lets an address slip past a filter.
    if (!isIpv6 && origin.isIpLiteral && host != origin.host) {
        invalidUrl("RFC 3986 allows an IPv4 address only as four decimal numbers")
    }
}

private fun checkPart(text: String, range: IntRange, allowed: AsciiSet, part: String) {
    for (index in range) {
        if (text[index] !in allowed) invalidUrl("RFC 3986 does not allow the character at index $index in the $part")
        if (text[index] == '%' && escapedByteAt(text, index) < 0) {
            invalidUrl("the '%' at index $index is not followed by two hexadecimal digits")
        }
    }
}
