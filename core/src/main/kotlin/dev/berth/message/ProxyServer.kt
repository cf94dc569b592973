@file:JvmName("Proxies")

package dev.berth.message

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
     * port is 443 for `https` and 1080 otherwise. Throws [IllegalArgumentException] for anything else.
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

    /** This proxy with other credentials. */
    public fun withCredentials(username: String, password: String): ProxyServer =
        ProxyServer(parts.copy(username = username, password = password))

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

private data class ProxyParts(
    val protocol: ProxyProtocol,
    val origin: Origin,
    val username: String,
    val password: String,
)

private fun parseProxy(text: String): ProxyParts {
    val protocol = when (text.substringBefore("://", "http").lowercase()) {
        "http" -> ProxyProtocol.HTTP
        "https" -> ProxyProtocol.HTTPS
        "socks4", "socks4a" -> ProxyProtocol.SOCKS4A
        "socks5", "socks5h" -> ProxyProtocol.SOCKS5
        else -> throw IllegalArgumentException("A proxy's scheme must be http, https, socks4a or socks5")
    }
    val rest = text.substringAfter("://")
    val url = Url("https://$rest")
    require(url.socketPath == null) { "A proxy cannot be a socket file" }
    // The two schemes give the same port only if the text names one.
    val hasPort = url.port == Url("http://$rest").port
    val port = if (hasPort || protocol == ProxyProtocol.HTTPS) url.port else 1080
    return ProxyParts(protocol, Origin(protocol.name.lowercase(), url.host, port), url.username, url.password)
}
