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
)

internal fun joinTarget(path: String, query: String?): String = if (query == null) path else "$path?$query"

internal fun joinUserInfo(username: String, password: String): String =
    if (password.isEmpty()) username else "$username:$password"

/** A [reason] never quotes the URL: where parsing has failed, any part of it may be a password. */
internal fun invalidUrl(reason: String): Nothing = throw IllegalArgumentException("Invalid URL: $reason")
