@file:JvmName("Urls")

package dev.berth.message

import dev.berth.internal.url.Origin
import dev.berth.internal.url.PathTemplate
import dev.berth.internal.url.UrlCharacters
import dev.berth.internal.url.UrlParser
import dev.berth.internal.url.UrlParts
import dev.berth.internal.url.UrlServer
import dev.berth.internal.url.escape
import dev.berth.internal.url.findScheme
import dev.berth.internal.url.joinTarget
import dev.berth.internal.url.joinUserInfo
import dev.berth.internal.url.parsePlainUrl
import dev.berth.internal.url.parseStrictUrl
import dev.berth.internal.url.removeDotSegments
import java.nio.charset.Charset

/**
 * An absolute http(s) or ws(s) URL, or one of a registered scheme, in canonical form. It is immutable, and equal to any
 * other with the same text.
 */
public class Url private constructor(private val parts: UrlParts) {
    /**
     * Parses [text] as a browser does.
     *
     * @throws IllegalArgumentException if it is no http or https URL. The message names the cause, never the text.
     */
    public constructor(text: String) : this(parsePlainUrl(text) ?: UrlParser(text).parse())

    /**
     * Parses [text] by the rules of [syntax].
     *
     * @throws IllegalArgumentException if it is no http or https URL. The message names the cause, never the text.
     */
    public constructor(text: String, syntax: UrlSyntax) : this(
        if (syntax == UrlSyntax.RFC_3986) parseStrictUrl(text) else parsePlainUrl(text) ?: UrlParser(text).parse(),
    )

    @get:JvmSynthetic
    internal val origin: Origin = parts.server.origin

    /** The scheme, in lower case. */
    public val scheme: String get() = origin.scheme

    /** Whether the scheme calls for TLS. */
    public val isSecure: Boolean get() = parts.server.scheme.isSecure

    @get:JvmSynthetic
    internal val hasUserInfo: Boolean get() = parts.server.userInfo.isNotEmpty()

    /** The decoded user name; empty if there is none. */
    public val username: String get() = percentDecode(parts.server.userInfo.substringBefore(':'))

    /** The decoded password; empty if there is none. */
    public val password: String get() = percentDecode(parts.server.userInfo.substringAfter(':', ""))

    /** A lower-case ASCII name, an IPv4 address, or an IPv6 address without brackets. */
    public val host: String get() = origin.host

    /** The socket file of a URL such as `http://[/run/app.sock]/path`, whose [host] is `localhost`; otherwise null. */
    public val socketPath: String? get() = origin.socketPath

    /** The port, which is the scheme's default if the URL names none. */
    public val port: Int get() = origin.port

    /** The value of the `Host` header: an IPv6 host has brackets, and a default port is left out. */
    public val authority: String get() = parts.server.authority

    /** The encoded path and query, as they appear in a request line. */
    public val target: String get() = parts.target

    /** The encoded path, which starts with `/`. */
    public val path: String get() = target.substringBefore('?')

    @get:JvmSynthetic
    internal val template: PathTemplate? get() = parts.template

    private val writtenPath: String get() = template?.restoreIn(path) ?: path

    /** The encoded query without its `?`, or null. */
    public val query: String? get() = if ('?' in target) target.substringAfter('?') else null

    /** The encoded fragment without its `#`, or null. It is never sent. */
    public val fragment: String? get() = parts.fragment

    /**
     * The URL that [reference], relative or absolute, names when it is found at this one.
     *
     * @throws IllegalArgumentException if that is no http or https URL.
     */
    public fun resolve(reference: String): Url = Url(parsePlainUrl(reference) ?: UrlParser(reference, parts).parse())

    /** As [resolve], but what a server wrote stays as it is where that is valid, since it may have signed it. */
    @JvmSynthetic
    internal fun resolveLocation(location: String): Url {
        val isPathAsIs = path != removeDotSegments(path)
        return Url(UrlParser(location, parts, UrlCharacters.queryAsWritten, keepsDotSegments = isPathAsIs).parse())
    }

    /** This URL at another [origin]. Unlike parsing its text again, this changes nothing in the path or query. */
    @JvmSynthetic
    internal fun at(origin: Origin): Url {
        val server = UrlServer(checkNotNull(findScheme(origin.scheme)), origin, parts.server.userInfo)
        return Url(UrlParts(server, target, fragment))
    }

    /** This URL with the path of [tail] below its own, and the query and fragment of [tail]. */
    @JvmSynthetic
    internal fun append(tail: Url): Url {
        val written = writtenPath.removeSuffix("/") + tail.writtenPath
        val template = if ('{' in written) PathTemplate(written) else null
        return Url(UrlParts(parts.server, path.removeSuffix("/") + tail.target, tail.fragment, template))
    }

    /** The first of [queryValues], or null. */
    @JvmOverloads
    public fun queryValue(name: String, charset: Charset = Charsets.UTF_8): String? =
        queryValues(name, charset).firstOrNull()

    /** The decoded values of the parameter [name], in order. `+` is a space, and a bare name has an empty value. */
    @JvmOverloads
    public fun queryValues(name: String, charset: Charset = Charsets.UTF_8): List<String> = query.orEmpty()
        .split('&')
        .filter { it.isParameterNamed(name, charset) }
        .map { formDecode(it.substringAfter('=', ""), charset) }

    /** A builder that starts from this URL. */
    public fun newBuilder(): Builder = Builder(this)

    /** This URL for messages and logs: without user info or fragment, and with `***` for each query value. */
    public fun redacted(): String {
        // A parameter without `=` may be a token, so it counts as a value.
        val hidden = query?.split('&')?.joinToString("&") {
            if (it.isEmpty()) it else it.take(it.indexOf('=') + 1) + "***"
        }
        return "$origin${joinTarget(path, hidden)}"
    }

    override fun equals(other: Any?): Boolean = other is Url &&
        origin == other.origin &&
        target == other.target &&
        fragment == other.fragment &&
        parts.server.userInfo == other.parts.server.userInfo

    override fun hashCode(): Int = origin.hashCode() xor target.hashCode()

    /** The whole URL, secrets included; see [redacted]. */
    override fun toString(): String = buildString {
        append(scheme).append("://")
        if (parts.server.userInfo.isNotEmpty()) append(parts.server.userInfo).append('@')
        append(origin.toString().substringAfter("://")).append(target)
        if (fragment != null) append('#').append(fragment)
    }

    /** Derives a URL from [url]. Most methods take plain text and escape it; what they do not touch stays as it is. */
    public class Builder(url: Url) {
        private var server = url.parts.server
        private var userInfo = server.userInfo
        private val path = StringBuilder(url.path)
        private val parameters = url.query?.split('&').orEmpty().toMutableList()
        private var template = url.template
        private var fragment = url.fragment
        private var charset = Charsets.UTF_8

        /**
         * Sets the scheme. A port that was the old scheme's default becomes the new one's.
         *
         * @throws IllegalArgumentException unless it is http, https, ws, wss or a registered one.
         */
        public fun scheme(scheme: String): Builder = apply { server = server.withScheme(scheme) }

        /**
         * Sets the host: a name or an IP address, which needs no brackets. The port and user info stay.
         *
         * @throws IllegalArgumentException for anything else, such as text with a `/`, `@`, `%` or port.
         */
        public fun host(host: String): Builder = apply { server = server.withHost(host) }

        /**
         * Sets the port.
         *
         * @throws IllegalArgumentException unless it is from 1 to 65535, or if the URL names a socket file.
         */
        public fun port(port: Int): Builder = apply { server = server.withPort(port) }

        /** Sets the charset of later calls to [query] and [removeQuery]. The default is UTF-8. */
        public fun queryCharset(charset: Charset): Builder = apply { this.charset = charset }

        /**
         * Appends a query parameter.
         *
         * @throws IllegalArgumentException if the query charset lacks one of the characters.
         */
        public fun query(name: String, value: String): Builder =
            addParameter(percentEncode(name, charset) + "=" + percentEncode(value, charset))

        /** Appends a query parameter that is a bare name, with no `=`. */
        public fun query(name: String): Builder = addParameter(percentEncode(name, charset))

        /** Removes every query parameter called [name]. */
        public fun removeQuery(name: String): Builder = apply {
            parameters.removeAll { it.isParameterNamed(name, charset) }
        }

        /**
         * Appends one path segment; a `/` in it is escaped. An empty one ends the path with a slash.
         *
         * @throws IllegalArgumentException for `.` and `..`, which move through the path even when escaped.
         */
        public fun pathSegment(segment: String): Builder = apply {
            // RFC 3986 §2.3: `%2E` is the same as `.`, so no spelling would keep these as text.
            require(segment != "." && segment != "..") { "A URL cannot hold '$segment' as the text of a path segment" }
            if (!path.endsWith('/')) path.append('/')
            path.append(percentEncode(segment))
        }

        /**
         * Replaces the path by one that is already [encoded]. Its `.` and `..` segments stay, as the keys of an object
         * store need, and only what cannot stand in a path is escaped. Do not pass text that others supply.
         *
         * @throws IllegalArgumentException unless it starts with `/`.
         */
        public fun pathAsIs(encoded: String): Builder = apply {
            require(encoded.startsWith('/')) { "A path starts with '/'" }
            path.replace(0, path.length, escape(encoded, UrlCharacters.path))
            template = null
        }

        /**
         * Replaces the query by one that is already [encoded], or removes it if null. Only what cannot stand in a query
         * is escaped, so an apostrophe stays.
         */
        public fun queryAsIs(encoded: String?): Builder = apply {
            parameters.clear()
            if (encoded != null) parameters += escape(encoded, UrlCharacters.queryAsWritten).split('&')
        }

        /** Sets the fragment, or removes it if null. */
        public fun fragment(fragment: String?): Builder = apply {
            this.fragment = fragment?.let { escape(it, UrlCharacters.strictQueryOrFragment) }
        }

        /** Sets the user name and password. */
        public fun userInfo(username: String, password: String): Builder = apply {
            userInfo = joinUserInfo(percentEncode(username), percentEncode(password))
        }

        /** Removes the user name and password. */
        public fun removeUserInfo(): Builder = apply { userInfo = "" }

        /** The URL as it now stands. The builder can be used further. */
        public fun build(): Url {
            val target = joinTarget(path.toString(), if (parameters.isEmpty()) null else parameters.joinToString("&"))
            val changed = UrlServer(server.scheme, server.origin, userInfo, server.authority)
            return Url(UrlParts(changed, target, fragment, template))
        }

        private fun addParameter(parameter: String): Builder = apply {
            if (parameters.singleOrNull() == "") parameters.clear()
            parameters.add(parameter)
        }
    }
}

/** Parses this text as a browser does; null if it is no http or https URL. */
public fun String.toUrlOrNull(): Url? = try {
    Url(this)
} catch (_: IllegalArgumentException) {
    null
}

private fun String.isParameterNamed(name: String, charset: Charset): Boolean =
    isNotEmpty() && formDecode(substringBefore('='), charset) == name
