package dev.berth.internal.settings

import dev.berth.internal.bytes.holdsAt
import dev.berth.internal.url.UrlCharacters
import dev.berth.message.Url

/** What a client appends relative URLs to. Unlike RFC 3986's resolution, nothing replaces any part of it. */
internal class BaseUrl(private val base: Url) {
    init {
        require(base.query == null && base.fragment == null) { "baseUrl cannot have a query or a fragment" }
    }

    fun resolve(url: String): Url {
        // As the parser will read it, so that no blank hides what it starts with.
        val text = url.trim { it <= ' ' }.filterNot { it in "\t\n\r" }
        if (isAbsolute(text)) return Url(url)
        val below = text.removePrefix("/")
        require(!below.startsWith('/') && !below.startsWith('\\')) {
            "A relative URL cannot start with two slashes or a backslash, which would name a host"
        }
        val path = below.takeWhile { it != '?' && it != '#' }
        require(!climbsOut(path)) { "A relative URL cannot climb out of baseUrl with .." }
        return if (path.isEmpty() && !text.startsWith('/')) base.resolve(text) else base.append(base.resolve("/$below"))
    }

    private fun isAbsolute(text: String) =
        text.firstOrNull()?.isLetter() == true && text.holdsAt("://", UrlCharacters.scheme.skip(text))

    private fun climbsOut(path: String): Boolean = path.split('/', '\\').runningFold(0) { depth, segment ->
        when (segment.replace("%2e", ".", ignoreCase = true)) {
            ".." -> depth - 1
            "." -> depth
            else -> depth + 1
        }
    }.any { it < 0 }
}
