package dev.berth.internal.url

import dev.berth.internal.bytes.holdsAt
import java.util.concurrent.CopyOnWriteArrayList

/** A URL scheme that can be fetched. */
internal data class Scheme(val name: String, val defaultPort: Int, val isSecure: Boolean)

private val schemes = CopyOnWriteArrayList(
    arrayOf(
        Scheme("http", 80, isSecure = false),
        Scheme("https", 443, isSecure = true),
        Scheme("ws", 80, isSecure = false),
        Scheme("wss", 443, isSecure = true),
    ),
)

/** The scheme whose lower-case name is the first [length] characters of [text]. */
internal fun findScheme(text: String, length: Int = text.length): Scheme? =
    schemes.firstOrNull { it.name.length == length && text.holdsAt(it.name, 0) }

/** How a URL may start, for messages. */
internal fun schemePrefixes(): String = schemes.joinToString(" or ") { "${it.name}://" }

internal fun register(scheme: Scheme) {
    synchronized(schemes) {
        val known = findScheme(scheme.name)
        require(known == null || known == scheme) { "The scheme ${scheme.name} is already registered differently" }
        schemes.addIfAbsent(scheme)
    }
}
