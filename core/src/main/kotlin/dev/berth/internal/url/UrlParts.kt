package dev.berth.internal.url

/** What a `Url` is made of. Every part is already canonical and encoded. */
internal class UrlParts(
    val server: UrlServer,
    val target: String,
    val fragment: String?,
    /** The start of the path with its braces as they were written, if it had any. */
    val template: PathTemplate? = null,
)

/** The parts before the path, which a relative reference inherits as one. */
internal class UrlServer(
    val scheme: Scheme,
    val origin: Origin,
    val userInfo: String = "",
    val authority: String = formatAuthority(origin.host, origin.port, scheme),
) {
    fun withScheme(name: String): UrlServer {
        val next = findScheme(name.lowercase()) ?: invalidUrl("it must start with ${schemePrefixes()}")
        val port = if (origin.port == scheme.defaultPort) next.defaultPort else origin.port
        return UrlServer(next, Origin(next.name, origin.host, port, origin.socketPath, origin.zone), userInfo)
    }

    /** [text] is plain, so nothing in it is an escape. */
    fun withHost(text: String): UrlServer {
        if ('%' in text) forbiddenInHost('%'.code)
        if (text.length > MAX_HOST_LENGTH) hostTooLong()
        val host = canonicalHost(if (':' in text && !text.startsWith('[')) "[$text]" else text)
        return UrlServer(scheme, Origin(scheme.name, host, origin.port), userInfo)
    }

    fun withPort(port: Int): UrlServer {
        if (port !in 1..UShort.MAX_VALUE.toInt()) invalidUrl("the port must be from 1 to 65535")
        if (origin.socketPath != null) invalidUrl("a socket file has no port")
        return UrlServer(scheme, Origin(scheme.name, origin.host, port, zone = origin.zone), userInfo)
    }
}

internal fun joinTarget(path: String, query: String?): String = if (query == null) path else "$path?$query"

internal fun joinUserInfo(username: String, password: String): String =
    if (password.isEmpty()) username else "$username:$password"

/** A [reason] never quotes the URL: where parsing has failed, any part of it may be a password. */
internal fun invalidUrl(reason: String): Nothing = throw IllegalArgumentException("Invalid URL: $reason")
