@file:JvmName("Proxies")

package dev.berth.message

import dev.berth.internal.settings.ProxyParts
import dev.berth.internal.settings.parseProxy
import dev.berth.internal.url.NoProxyList
import dev.berth.internal.url.Origin

/** Picks the proxy for a URL. It is asked for every request, redirects included, and must not block. */
public fun interface ProxyChooser {
    /** The proxy to reach [url] through, or null to connect directly. */
    public fun proxyFor(url: Url): ProxyServer?
}

/** Uses no proxy, whatever the system's settings say. */
@JvmField
public val DIRECT: ProxyChooser = ProxyChooser { null }

/** A proxy. As a [ProxyChooser], it picks itself for every URL. */
public class ProxyServer private constructor(private val parts: ProxyParts) : ProxyChooser {
    /**
     * Reads `[scheme://][user:password@]host[:port]`. The scheme is `http` (the default), `https`, `socks4a` or
     * `socks5`; `socks4` and `socks5h` mean the same, since names always go to the proxy. As in curl, the default
     * port is 443 for `https` and 1080 otherwise. The credentials end at the last `@`, and a `/`, `?` or `#` in them
     * must be percent-encoded. Throws [IllegalArgumentException] for anything else.
     */
    public constructor(url: String) : this(parseProxy(url.trim()))

    @get:JvmSynthetic
    internal val protocol: ProxyProtocol get() = parts.protocol

    @get:JvmSynthetic
    internal val origin: Origin get() = parts.origin

    @get:JvmSynthetic
    internal val username: String get() = parts.username

    @get:JvmSynthetic
    internal val password: String get() = parts.password

    @get:JvmSynthetic
    internal val hasCredentials: Boolean get() = username.isNotEmpty() || password.isNotEmpty()

    @get:JvmSynthetic
    internal val usesDigest: Boolean get() = parts.usesDigest

    /** This proxy with other credentials. */
    public fun withCredentials(username: String, password: String): ProxyServer =
        ProxyServer(parts.copy(username = username, password = password))

    /**
     * This proxy, answering its Digest challenges with the credentials and never sending them as Basic.
     * Throws [IllegalArgumentException] for a SOCKS proxy.
     */
    public fun withDigest(): ProxyServer {
        require(protocol.speaksHttp) { "A SOCKS proxy has no Digest" }
        return ProxyServer(parts.copy(usesDigest = true))
    }

    /** This proxy for all hosts but those in [noProxy], a list in the form of the `no_proxy` variable. */
    public fun except(noProxy: String): ProxyChooser {
        val exceptions = NoProxyList(noProxy)
        return ProxyChooser { url -> takeUnless { exceptions.matches(url.host, url.port) } }
    }

    override fun proxyFor(url: Url): ProxyServer = this

    override fun equals(other: Any?): Boolean = other is ProxyServer && parts == other.parts

    override fun hashCode(): Int = origin.hashCode()

    /** Scheme, host and port, without credentials. */
    override fun toString(): String = "${origin.scheme}://${origin.hostAndPort}"
}

internal enum class ProxyProtocol {
    HTTP,
    HTTPS,
    SOCKS4A,
    SOCKS5,
    ;

    val speaksHttp: Boolean get() = this == HTTP || this == HTTPS
}
