@file:JvmName("Schemes")

package dev.berth.message

import dev.berth.internal.bytes.holdsAt
import dev.berth.internal.url.MAX_PORT
import dev.berth.internal.url.UrlCharacters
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

/**
 * Lets URLs have the scheme [name], for a protocol that is HTTP under another name, over TLS if [isSecure]. URLs are
 * values that belong to no client, so this holds for the whole process. Registering the same again does nothing;
 * changing a scheme throws [IllegalArgumentException].
 */
public fun registerScheme(name: String, defaultPort: Int, isSecure: Boolean) {
    val scheme = Scheme(name.lowercase(), defaultPort, isSecure)
    require(name.firstOrNull()?.isLetter() == true && UrlCharacters.scheme.skip(name) == name.length) {
        "A scheme is a letter followed by letters, digits, '+', '-' or '.'"
    }
    require(defaultPort in 1..MAX_PORT) { "The default port must be from 1 to $MAX_PORT, but is $defaultPort" }
    synchronized(schemes) {
        val known = findScheme(scheme.name)
        require(known == null || known == scheme) { "The scheme ${scheme.name} is already registered differently" }
        schemes.addIfAbsent(scheme)
    }
}

/** The scheme whose lower-case name is the first [length] characters of [text]. */
internal fun findScheme(text: String, length: Int = text.length): Scheme? =
    schemes.firstOrNull { it.name.length == length && text.holdsAt(it.name, 0) }

/** How a URL may start, for messages. */
internal fun schemePrefixes(): String = schemes.joinToString(" or ") { "${it.name}://" }
