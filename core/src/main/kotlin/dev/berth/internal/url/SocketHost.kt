package dev.berth.internal.url

/** Makes a socket's path an IPvFuture literal (RFC 3986 §3.2.2). The form without it is read too. */
internal const val SOCKET_PREFIX: String = "v0.local:"

/** The path that [bracketed], the text between a host's brackets, names; null if it is not of that kind. */
internal fun socketPathOf(bracketed: String): String? {
    val hasPrefix = bracketed.startsWith(SOCKET_PREFIX, ignoreCase = true)
    if (!hasPrefix && !bracketed.startsWith('/')) return null
    val path = unescape(if (hasPrefix) bracketed.drop(SOCKET_PREFIX.length) else bracketed)
    return path.takeIf { it.isNotEmpty() && it.none(Char::isISOControl) } ?: invalidUrl("the socket path is not valid")
}

internal fun escapeSocketPath(path: String): String = path.split('/').joinToString("/") { escape(it) }
