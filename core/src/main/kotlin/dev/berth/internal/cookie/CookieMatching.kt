package dev.berth.internal.cookie

import dev.berth.cookie.Cookie
import dev.berth.internal.url.ipLiteralBytes
import java.time.Instant

/** RFC 6265 §5.1.3: whether this host is [domain] or a name below it. */
internal fun String.isInDomain(domain: String): Boolean =
    this == domain || (endsWith(domain) && this[length - domain.length - 1] == '.' && !isIpAddress(this))

/** RFC 6265 §5.1.4: whether this path is [parent] or lies below it. */
internal fun String.isInPath(parent: String): Boolean =
    startsWith(parent) && (length == parent.length || parent.endsWith('/') || this[parent.length] == '/')

/** Every domain that [host] is in, itself first. */
internal fun domainsOf(host: String): List<String> = buildList {
    add(host)
    if (!isIpAddress(host)) host.forEachIndexed { at, character -> if (character == '.') add(host.substring(at + 1)) }
}

internal fun isIpAddress(host: String): Boolean = ipLiteralBytes(host) != null

internal fun Cookie.hasExpired(now: Instant): Boolean = expiresAt != null && expiresAt <= now
