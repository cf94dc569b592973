package dev.berth.message

/** A URL scheme that can be fetched. */
internal class Scheme(val name: String, val defaultPort: Int, val isSecure: Boolean)

private const val HTTP_PORT = 80
private const val HTTPS_PORT = 443

private val schemes = arrayOf(
    Scheme("http", HTTP_PORT, isSecure = false),
    Scheme("https", HTTPS_PORT, isSecure = true),
)

/** The scheme whose lower-case name is the first [length] characters of [text]. */
internal fun findScheme(text: String, length: Int = text.length): Scheme? =
    schemes.firstOrNull { it.name.length == length && text.holdsAt(it.name, 0) }

/** How a URL may start, for messages. */
internal fun schemePrefixes(): String = schemes.joinToString(" or ") { "${it.name}://" }
