package dev.berth.internal.cookie

import dev.berth.cookie.Cookie
import dev.berth.message.Url
import java.time.Instant

// RFC 6265 §6.1 asks for at least 50 and 3,000.
private const val MAX_PER_DOMAIN = 180
private const val MAX_COOKIES = 3000

/** The cookie store of RFC 6265 §5.3, indexed by domain. It is not thread-safe. */
internal class CookieTable {
    private val domains = HashMap<String, HashMap<Key, Entry>>()

    /** Orders creations and uses, which a clock would often give the same time. */
    private var ticks = 0L

    private val entries: Sequence<Entry> get() = domains.values.asSequence().flatMap { it.values }

    /** Every cookie, oldest first. */
    fun toList(): List<Cookie> = entries.sortedBy { it.created }.map { it.cookie }.toList()

    /** RFC 6265 §5.4: the cookies for [url], longest path first, then oldest first. */
    fun select(url: Url, isSecureChannel: Boolean, now: Instant): List<Cookie> {
        if (domains.isEmpty()) return emptyList()
        val path = url.path
        val used = ticks++
        return domainsOf(url.host).flatMap { domains[it]?.values.orEmpty() }
            .filter { isSecureChannel || !it.cookie.isSecure }
            .filter { it.cookie.goesTo(url) && path.isInPath(it.cookie.path) && !it.cookie.hasExpired(now) }
            .onEach { it.used = used }
            .sortedWith(SENDING_ORDER)
            .map { it.cookie }
    }

    /** Stores [cookie] in place of its namesake, or only removes that if it has expired. True if the table grew. */
    fun put(cookie: Cookie, now: Instant): Boolean {
        val earlier = take(cookie)
        if (cookie.hasExpired(now)) return false
        val used = ticks++
        val created = earlier?.takeUnless { it.cookie.hasExpired(now) }?.created ?: used
        domains.getOrPut(cookie.domain, ::HashMap)[cookie.key] = Entry(cookie, created, used)
        return earlier == null
    }

    /** Stores what a server sent, within the limits. One comes, one goes: a larger jar of the user's stays whole. */
    fun admit(cookie: Cookie, isFromSecureOrigin: Boolean, now: Instant) {
        if (!isFromSecureOrigin && shadowsSecureCookie(cookie, now)) return
        if (!put(cookie, now)) return
        val neighbours = domains.getValue(cookie.domain).values
        val expiredFirst = compareBy<Entry> { !it.cookie.hasExpired(now) }
        if (neighbours.size > MAX_PER_DOMAIN) {
            // RFC 6265bis §5.7: secure cookies go last, or plain http could push one out and then replace it.
            remove(neighbours.minWith(expiredFirst.thenBy { it.cookie.isSecure }.thenBy { it.used }).cookie)
        } else if (domains.values.sumOf { it.size } > MAX_COOKIES) {
            remove(entries.minWith(expiredFirst.thenBy { it.used }).cookie)
        }
    }

    fun remove(cookie: Cookie): Boolean = take(cookie) != null

    fun removeAll(isUnwanted: (Cookie) -> Boolean) {
        entries.map { it.cookie }.filter(isUnwanted).toList().forEach(::remove)
    }

    private fun take(cookie: Cookie): Entry? {
        val neighbours = domains[cookie.domain] ?: return null
        return neighbours.remove(cookie.key).also { if (neighbours.isEmpty()) domains.remove(cookie.domain) }
    }

    /** RFC 6265bis §5.7: plain http may not replace a secure cookie, nor set one that would be sent ahead of it. */
    private fun shadowsSecureCookie(cookie: Cookie, now: Instant) = entries.map { it.cookie }
        .filter { it.isSecure && it.name == cookie.name && !it.hasExpired(now) && cookie.path.isInPath(it.path) }
        .any { it.domain.isInDomain(cookie.domain) || cookie.domain.isInDomain(it.domain) }

    private fun Cookie.goesTo(url: Url) = !isHostOnly || domain == url.host

    private val Cookie.key: Key get() = Key(name, path, isHostOnly)

    private data class Key(val name: String, val path: String, val isHostOnly: Boolean)

    private class Entry(val cookie: Cookie, val created: Long, var used: Long)

    private companion object {
        val SENDING_ORDER = compareByDescending<Entry> { it.cookie.path.length }.thenBy { it.created }
    }
}
