package dev.berth.cookie

import dev.berth.internal.url.canonicalHost
import java.time.Instant

/** The last second that an HTTP date can name. */
private val END_OF_TIME = Instant.ofEpochSecond(253_402_300_799)

/** One cookie (RFC 6265 §5.3). It is immutable, and can always be sent in a header and saved in a file. */
public class Cookie private constructor(
    public val name: String,
    public val value: String,
    /** A host in the form of `Url.host`, with no leading dot. */
    public val domain: String,
    /** Whether it goes to [domain] alone, and not to its subdomains. */
    public val isHostOnly: Boolean,
    /** It goes to this encoded path and those below it. */
    public val path: String,
    /** When it expires by this machine's clock; null for a session cookie. */
    public val expiresAt: Instant?,
    /** Whether it goes over https only. */
    public val isSecure: Boolean,
    /** Whether a browser would hide it from scripts. That has no bearing on where it is sent. */
    public val isHttpOnly: Boolean,
) {
    /** A builder that starts as this cookie. */
    public fun newBuilder(): Builder = Builder(name, value, domain)
        .hostOnly(isHostOnly)
        .path(path)
        .expiresAt(expiresAt)
        .secure(isSecure)
        .httpOnly(isHttpOnly)

    override fun equals(other: Any?): Boolean = other is Cookie && parts() == other.parts()

    override fun hashCode(): Int = parts().hashCode()

    /** The name and attributes, with the value hidden. */
    override fun toString(): String = listOfNotNull(
        "$name=(hidden)",
        if (isHostOnly) "Host=$domain" else "Domain=$domain",
        "Path=$path",
        expiresAt?.let { "Expires=$it" },
        "Secure".takeIf { isSecure },
        "HttpOnly".takeIf { isHttpOnly },
    ).joinToString("; ")

    private fun parts() = listOf(name, value, domain, isHostOnly, path, expiresAt, isSecure, isHttpOnly)

    /** Describes a cookie. It starts as a session cookie for every path of the host [domain] alone. */
    public class Builder(private val name: String, private var value: String, private val domain: String) {
        private var isHostOnly = true
        private var path = "/"
        private var expiresAt: Instant? = null
        private var isSecure = false
        private var isHttpOnly = false

        /** Replaces the value, which is sent as it is: nothing is quoted or escaped. */
        public fun value(value: String): Builder = apply { this.value = value }

        /** With false, the cookie goes to subdomains too. */
        public fun hostOnly(hostOnly: Boolean): Builder = apply { isHostOnly = hostOnly }

        /** Confines the cookie to the encoded [path] and those below it. */
        public fun path(path: String): Builder = apply { this.path = path }

        /** Sets the expiry, at most the end of the year 9999. Null makes a session cookie. */
        public fun expiresAt(expiresAt: Instant?): Builder = apply {
            this.expiresAt = expiresAt?.coerceAtMost(END_OF_TIME)
        }

        /** With true, the cookie goes over https only. */
        public fun secure(secure: Boolean): Builder = apply { isSecure = secure }

        /** Sets [Cookie.isHttpOnly]. */
        public fun httpOnly(httpOnly: Boolean): Builder = apply { isHttpOnly = httpOnly }

        /**
         * The cookie.
         *
         * @throws IllegalArgumentException if the domain is no host, or a header could not carry the name, value or
         * path unchanged. The message names the cause, never the text.
         */
        public fun build(): Cookie {
            require(name.isNotEmpty()) { "The cookie's name is empty" }
            require(path.startsWith('/')) { "The cookie's path does not start with '/'" }
            requireText("name", name, forbidden = ";=")
            requireText("value", value, forbidden = ";")
            requireText("path", path, forbidden = "")
            return Cookie(name, value, host(), isHostOnly, path, expiresAt, isSecure, isHttpOnly)
        }

        private fun requireText(part: String, text: String, forbidden: String) {
            require(text.none { it < ' ' || it == '\u007F' }) { "The cookie's $part has a control character" }
            require(text.trim(' ') == text) { "The cookie's $part starts or ends with a space" }
            for (character in forbidden) require(character !in text) { "The cookie's $part has '$character'" }
        }

        private fun host(): String {
            val host = try {
                canonicalHost(if (':' in domain && !domain.startsWith('[')) "[$domain]" else domain)
            } catch (cause: IllegalArgumentException) {
                throw IllegalArgumentException("The cookie's domain is not a host name or an IP address", cause)
            }
            require(!host.startsWith('.')) { "The cookie's domain starts with a dot; for subdomains, see hostOnly" }
            return host
        }
    }
}
