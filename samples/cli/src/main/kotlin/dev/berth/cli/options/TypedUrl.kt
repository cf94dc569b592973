package dev.berth.cli.options

import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.cli.io.rejectingAs
import dev.berth.message.Url

/** A URL as curl reads it: without a scheme it is http, and what is valid in it goes out as it was typed. */
internal class TypedUrl(typed: String, hasEscapes: Boolean) {
    private val text = typed.trim().filterNot { it in "\t\r\n" }
        .let { if (hasEscapes) it.replace(ESCAPE, "$1") else it }
    private val parts = checkNotNull(PARTS.matchEntire(text)).groups
    private val scheme = parts["scheme"]?.value?.lowercase() ?: "http"
    private val path = parts["path"]?.value.orEmpty()
    private val query = parts["query"]?.value

    /** The last segment of the path, not decoded, so that it cannot name another folder. */
    val fileName: String?
        get() = path.takeLastWhile { it != '/' && it != '\\' }.takeUnless { it in setOf("", ".", "..") }

    fun toUrl(isPathAsIs: Boolean): Url {
        if (scheme != "http" && scheme != "https") {
            throw Failure(ExitCode.UNSUPPORTED_PROTOCOL, "The protocol \"$scheme\" is not supported")
        }
        // A browser's rules would take the first segment of a path for the host.
        if (text.startsWith('/') || text.startsWith('\\')) throw Failure(ExitCode.BAD_URL, "The URL has no host")
        // They would also take a backslash for a slash, and so DOMAIN in DOMAIN\user for the host.
        val credentials = parts["credentials"]?.value.orEmpty().replace("\\", "%5C")
        val rest = parts["server"]?.value + path.replace("\\", "%5C") + parts["fragment"]?.value.orEmpty()
        return rejectingAs(ExitCode.BAD_URL) {
            val builder = Url("$scheme://$credentials$rest").newBuilder().queryAsIs(query)
            (if (isPathAsIs && path.isNotEmpty()) builder.pathAsIs(path) else builder).build()
        }
    }

    private companion object {
        /** What keeps curl from taking a bracket or a brace for a pattern. */
        val ESCAPE = Regex("""\\([\[\]{}])""")
        val PARTS = Regex(
            """(?:(?<scheme>[a-zA-Z][a-zA-Z0-9+.-]*):/+)?(?<credentials>[^/?#]*@)?""" +
                """(?<server>(?:\[[^\]]*])?[^/?#]*)(?<path>[^?#]*)(?:\?(?<query>[^#]*))?(?<fragment>.*)""",
            RegexOption.DOT_MATCHES_ALL,
        )
    }
}
