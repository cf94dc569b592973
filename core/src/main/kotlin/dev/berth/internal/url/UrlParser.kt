package dev.berth.internal.url

import dev.berth.internal.bytes.AsciiSet

/** The WHATWG URL Standard's basic URL parser (§4.4), for schemes with a host. One instance reads one text. */
internal class UrlParser(
    input: String,
    private val base: UrlParts? = null,
    private val queryCharacters: AsciiSet = UrlCharacters.query,
    /** Whether a path that starts with a slash keeps its `.` and `..` segments. */
    private val keepsDotSegments: Boolean = false,
) {
    private val text = input.trim { it <= ' ' }.filterNot { it == '\t' || it == '\n' || it == '\r' }
    private var index = 0
    private var template: PathTemplate? = null

    fun parse(): UrlParts {
        val scheme = readScheme() ?: base?.server?.scheme ?: invalidUrl("it must start with ${schemePrefixes()}")
        val hasAuthority = isSlashAt(index) && isSlashAt(index + 1)
        val parent = base?.takeIf { it.server.scheme == scheme && !hasAuthority }
        val server = parent?.server ?: readServer(scheme)
        val target = readTarget(parent?.target ?: "/")
        val fragment = if (skip('#')) escape(readUntil(""), UrlCharacters.fragment) else null
        return UrlParts(server, target, fragment, template)
    }

    private fun readScheme(): Scheme? {
        val end = UrlCharacters.scheme.skip(text)
        if (text.getOrNull(end) != ':' || !text[0].isLetter()) return null
        val name = text.substring(0, end).lowercase()
        index = end + 1
        // Without the slashes, what looks like a scheme may be a user name, so it is not quoted.
        return findScheme(name) ?: if (text.startsWith("//", index)) {
            invalidUrl("the scheme '${name.take(MAX_QUOTED_SCHEME)}' is not supported; use ${schemePrefixes()}")
        } else {
            invalidUrl("it must start with ${schemePrefixes()}")
        }
    }

    private fun readServer(scheme: Scheme): UrlServer {
        while (isSlashAt(index)) index++
        val start = index
        var authority = readUntil("/\\?#")
        val hostStart = start + authority.lastIndexOf('@') + 1
        val socketPath = readSocketPath(hostStart)
        if (socketPath != null) authority = text.substring(start, hostStart) + "localhost" + readUntil("/\\?#")
        val credentials = authority.substringBeforeLast('@', "")
        val userInfo = joinUserInfo(
            escape(credentials.substringBefore(':'), UrlCharacters.userInfo),
            escape(credentials.substringAfter(':', ""), UrlCharacters.userInfo),
        )
        val address = authority.substringAfterLast('@')
        val hostEnd = endOfHost(address)
        val written = address.take(hostEnd)
        val zone = zoneOf(written)
        val host = canonicalHost(if (zone == null) written else written.substringBefore('%') + "]")
        if (socketPath != null && host != "localhost") invalidUrl("only a port or path may follow a socket path")
        val port = parsePort(address.drop(hostEnd + 1), scheme)
        return UrlServer(scheme, Origin(scheme.name, host, port, socketPath, zone), userInfo)
    }

    /** Reads `[/run/app.sock]` at [start], whose slashes do not end the authority. */
    private fun readSocketPath(start: Int): String? {
        val end = if (text.getOrNull(start) == '[') text.indexOf(']', start) else -1
        return if (end < 0) null else socketPathOf(text.substring(start + 1, end))?.also { index = end + 1 }
    }

    private fun readTarget(baseTarget: String): String {
        val reference = escape(readUntil("?#").replace('\\', '/'), UrlCharacters.pathTemplate)
        val query = if (skip('?')) escape(readUntil("#"), queryCharacters) else null
        if (reference.isEmpty() && query == null) return baseTarget
        val basePath = baseTarget.substringBefore('?')
        val path = when {
            reference.isEmpty() -> basePath
            reference[0] == '/' -> if (keepsDotSegments) reference else removeDotSegments(reference)
            else -> removeDotSegments(basePath.substringBeforeLast('/') + '/' + reference)
        }
        if ('{' in path) template = PathTemplate(path)
        return joinTarget(escape(path, UrlCharacters.path), query)
    }

    private fun readUntil(delimiters: String): String {
        val start = index
        while (index < text.length && text[index] !in delimiters) index++
        return text.substring(start, index)
    }

    private fun skip(char: Char): Boolean = (text.getOrNull(index) == char).also { if (it) index++ }

    private fun isSlashAt(at: Int): Boolean = at < text.length && (text[at] == '/' || text[at] == '\\')
}

private const val MAX_QUOTED_SCHEME = 32

/** Where the host of `host[:port]` ends. The colons of an IPv6 literal are part of it. */
internal fun endOfHost(address: String): Int {
    val colon = address.indexOf(':', if (address.startsWith('[')) address.indexOf(']') + 1 else 0)
    return if (colon < 0) address.length else colon
}

private fun parsePort(digits: String, scheme: Scheme): Int {
    if (digits.isEmpty()) return scheme.defaultPort
    val port = if (digits.all { it in '0'..'9' }) digits.toIntOrNull() else null
    return port?.takeIf { it <= MAX_PORT } ?: invalidUrl("the port is not a number from 0 to $MAX_PORT")
}

internal fun removeDotSegments(path: String): String {
    val kept = ArrayList<String>()
    var endsInDots = false
    for (segment in path.substring(1).split('/')) {
        val dots = if (segment.length <= "%2e%2e".length) segment.replace("%2e", ".", ignoreCase = true) else segment
        endsInDots = dots == "." || dots == ".."
        if (dots == "..") kept.removeLastOrNull()
        if (!endsInDots) kept += segment
    }
    if (endsInDots) kept += ""
    return kept.joinToString("/", prefix = "/")
}
