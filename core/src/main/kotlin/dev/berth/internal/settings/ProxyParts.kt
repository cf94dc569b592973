package dev.berth.internal.settings

import dev.berth.internal.url.Origin
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import dev.berth.message.Url
import dev.berth.message.percentDecode

private const val DEFAULT_PORT = 1080
private val SCHEME = Regex("^([a-zA-Z][a-zA-Z0-9+.-]*)://")

/** What a [ProxyServer] is made of. */
internal data class ProxyParts(
    val protocol: ProxyProtocol,
    val origin: Origin,
    val username: String,
    val password: String,
    val usesDigest: Boolean = false,
) {
    override fun toString(): String = origin.toString()
}

/** The credentials are cut off first, since a URL parser would end them at a backslash and take them for the host. */
internal fun parseProxy(text: String): ProxyParts {
    val scheme = SCHEME.find(text)
    val protocol = protocolOf(scheme?.groupValues?.get(1) ?: "http")
    val rest = text.substring(scheme?.value?.length ?: 0).removePrefix("//")
    val credentials = rest.substringBeforeLast('@', "")
    // In `a:1/b@c`, either `a` or `c` may be the host.
    require(credentials.none { it in "/?#" }) {
        "A proxy's user name or password must have %2F for '/', %3F for '?' and %23 for '#'; or use withCredentials"
    }
    val address = rest.substringAfterLast('@')
    require('\\' !in address && "%40" !in address) { "A proxy's credentials must end with a plain '@'" }
    val url = Url("https://$address")
    require(url.socketPath == null) { "A proxy cannot be a socket file" }
    // The two schemes give the same port only if the text names one.
    val hasPort = url.port == Url("http://$address").port
    val port = if (hasPort || protocol == ProxyProtocol.HTTPS) url.port else DEFAULT_PORT
    return ProxyParts(
        protocol,
        Origin(protocol.name.lowercase(), url.host, port, zone = url.origin.zone),
        percentDecode(credentials.substringBefore(':')),
        percentDecode(credentials.substringAfter(':', "")),
    )
}

private fun protocolOf(scheme: String): ProxyProtocol = when (scheme.lowercase()) {
    "http" -> ProxyProtocol.HTTP
    "https" -> ProxyProtocol.HTTPS
    "socks4", "socks4a" -> ProxyProtocol.SOCKS4A
    "socks5", "socks5h" -> ProxyProtocol.SOCKS5
    else -> throw IllegalArgumentException("A proxy's scheme must be http, https, socks4a or socks5")
}
