@file:JvmName("Schemes")

package dev.berth.message

import dev.berth.internal.url.MAX_PORT
import dev.berth.internal.url.Scheme
import dev.berth.internal.url.UrlCharacters
import dev.berth.internal.url.register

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
    register(scheme)
}
