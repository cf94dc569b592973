package dev.berth.internal.proxy

import dev.berth.message.ProxyServer

/** The proxy on a route. If it [forwards], it takes the requests themselves; otherwise it opens a tunnel. */
internal data class ProxyHop(val server: ProxyServer, val forwards: Boolean, val authorization: String?) {
    /** A header of the caller's own takes the place of Digest, as it does of Basic. */
    val answersDigest: Boolean get() = authorization == null && server.usesDigest && server.hasCredentials

    override fun toString(): String = server.toString()
}
