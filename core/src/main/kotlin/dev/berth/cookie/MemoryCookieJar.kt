package dev.berth.cookie

import dev.berth.internal.bytes.encodeOpaque
import dev.berth.internal.cookie.CookieTable
import dev.berth.internal.cookie.cookiesIn
import dev.berth.internal.cookie.formatCookieFile
import dev.berth.internal.cookie.hasExpired
import dev.berth.internal.cookie.parseCookieFile
import dev.berth.internal.cookie.writePrivately
import dev.berth.message.Headers
import dev.berth.message.Url
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.time.Instant

/**
 * A thread-safe jar that follows RFC 6265, with public suffixes and the later rules for `Secure`, `__Secure-` and
 * `__Host-`. A cookie that breaks a rule is ignored.
 *
 * Servers can fill it to 180 cookies a domain and 3,000 in all, each of at most 4,096 bytes; after that a new cookie
 * evicts an old one. Two cookies are namesakes if they agree in name, domain, path and [Cookie.isHostOnly].
 */
public class MemoryCookieJar private constructor(private val table: CookieTable) : CookieJar {
    @get:JvmSynthetic
    @set:JvmSynthetic
    internal var clock: () -> Instant = Instant::now

    /** Keeps an older state from being saved over a newer one, without making calls wait for the disk. */
    private val saving = Any()

    /** Lines of loaded files that are no cookies to this jar, but may be to the program that wrote them. */
    private val foreignLines = LinkedHashSet<String>()

    /** An empty jar. */
    public constructor() : this(CookieTable())

    /** Outside a client, the first cookie with a `Domain` blocks while the public suffix list is read. */
    override fun receive(url: Url, headers: Headers): Unit = receive(url, headers, url.isSecure)

    override fun cookiesFor(url: Url): List<Cookie> = cookiesFor(url, url.isSecure)

    @JvmSynthetic
    internal fun receive(url: Url, headers: Headers, isSecureChannel: Boolean) {
        val now = clock()
        val cookies = cookiesIn(headers, url, isSecureChannel, now)
        locked { cookies.forEach { admit(it, isSecureChannel, now) } }
    }

    @JvmSynthetic
    internal fun cookiesFor(url: Url, isSecureChannel: Boolean): List<Cookie> =
        locked { select(url, isSecureChannel, clock()) }

    /** A snapshot of the cookies that have not expired, oldest first. */
    public fun cookies(): List<Cookie> {
        removeExpired()
        return locked { toList() }
    }

    /** Stores [cookie] in place of its namesake. The rules and limits for servers do not apply. */
    public fun add(cookie: Cookie) {
        locked { put(cookie, clock()) }
    }

    /** Removes the namesake of [cookie], whatever its value. False if there was none. */
    public fun remove(cookie: Cookie): Boolean = locked { remove(cookie) }

    /** Removes every cookie, and the lines that [load] skipped. */
    public fun clear(): Unit = locked {
        removeAll { true }
        foreignLines.clear()
    }

    /** Frees the memory of expired cookies. They are never sent, listed or saved in any case. */
    public fun removeExpired() {
        val now = clock()
        locked { removeAll { it.hasExpired(now) } }
    }

    /** Removes the cookies that have no expiry, as closing a browser does. */
    public fun removeSessionCookies(): Unit = locked { removeAll { it.expiresAt == null } }

    /**
     * Adds the cookies of a cookies.txt [file], as curl, wget and [save] write it, leaving out expired ones. A line
     * that is no valid cookie is skipped, and [save] writes it back. It blocks.
     *
     * @throws IOException if the file is missing, unreadable or no cookie file at all. The jar is then unchanged.
     */
    @Throws(IOException::class)
    public fun load(file: Path) {
        loadAndListSkipped(file)
    }

    /** As [load], and tells which lines were skipped and why. */
    @Throws(IOException::class)
    public fun loadAndListSkipped(file: Path): List<SkippedLine> {
        val content = parseCookieFile(Files.readAllBytes(file), file.toString())
        val now = clock()
        locked {
            content.cookies.filterNot { it.hasExpired(now) }.forEach { put(it, now) }
            content.skipped.mapTo(foreignLines) { it.text }
        }
        return content.skipped
    }

    /**
     * Replaces [file] in one step by a cookies.txt of [cookies], session cookies included, which only its owner can
     * read. It blocks.
     *
     * @throws IOException if the file cannot be written. An earlier one is then unharmed.
     */
    @Throws(IOException::class)
    public fun save(file: Path): Unit = synchronized(saving) {
        writePrivately(file, encodeOpaque(formatCookieFile(cookies(), locked { foreignLines.toList() })))
    }

    private inline fun <T> locked(action: CookieTable.() -> T): T = synchronized(table) { table.action() }
}
