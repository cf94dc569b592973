package dev.berth.internal.url

import dev.berth.internal.bytes.DECIMAL
import dev.berth.internal.bytes.holdsAt

// Nearly every URL that a program passes is canonical already. One pass proves that and cuts it into its parts.

internal const val MAX_PORT = 65_535

/** The parts of [text] if [UrlParser] would change nothing in it; null, to leave it to that parser, if in doubt. */
internal fun parsePlainUrl(text: String): UrlParts? {
    val colon = UrlCharacters.scheme.skip(text)
    val scheme = findScheme(text, colon)
    if (scheme == null || !text.holdsAt("://", colon)) return null
    val server = plainServer(text, colon + "://".length, scheme)
    val target = server?.let { plainTarget(text, colon + "://".length + it.authority.length) }
    return if (target == null) null else UrlParts(server, target, fragment = null)
}

private fun plainServer(text: String, start: Int, scheme: Scheme): UrlServer? {
    var hostEnd = start
    while (hostEnd < text.length && text[hostEnd].isPlainInHost()) hostEnd++
    val host = text.substring(start, hostEnd)
    if (host.length !in 1..MAX_HOST_LENGTH || (endsInNumber(host) && dottedQuad(host) < 0)) return null
    return if (text.holdsAt(":", hostEnd)) {
        plainServerWithPort(text, start, scheme, host)
    } else {
        UrlServer(scheme, Origin(scheme.name, host, scheme.defaultPort), authority = host)
    }
}

private fun plainServerWithPort(text: String, start: Int, scheme: Scheme, host: String): UrlServer? {
    val portStart = start + host.length + 1
    var end = portStart
    var port = 0
    while (end < text.length && text[end] in '0'..'9' && port <= MAX_PORT) port = port * DECIMAL + (text[end++] - '0')
    val isCanonical = port in 1..MAX_PORT && port != scheme.defaultPort && text[portStart] != '0'
    if (!isCanonical) return null
    return UrlServer(scheme, Origin(scheme.name, host, port), authority = text.substring(start, end))
}

private fun plainTarget(text: String, start: Int): String? {
    if (start == text.length) return "/"
    var end = start
    while (end < text.length && text[end] in UrlCharacters.path && !mayOpenDotSegment(text, end)) end++
    if (end < text.length && text[end] == '?') end = UrlCharacters.query.skip(text, end)
    return if (end == text.length && text[start] == '/') text.substring(start) else null
}

private fun mayOpenDotSegment(text: String, index: Int): Boolean =
    text[index] == '/' && (text.holdsAt(".", index + 1) || text.holdsAt("%2", index + 1))

private fun Char.isPlainInHost(): Boolean = this in UrlCharacters.unreserved && this !in 'A'..'Z'
