package dev.berth.transport

import dev.berth.internal.url.formatAuthority
import dev.berth.message.ByteStream

/** Opens connections in place of DNS and sockets. Proxy handshakes and TLS run over what it returns. */
public fun interface Connector {
    /** A stream to [endpoint], which the client then owns. It runs under `connectTimeout`, and must not block. */
    public suspend fun connect(endpoint: Endpoint): ByteStream

    /** If true, its streams take the HTTP messages themselves: it is asked for the origin, and nothing runs between. */
    public val isEndToEnd: Boolean get() = false
}

/** Where a [Connector] is to connect: the proxy if there is one, else the server. */
public class Endpoint internal constructor(
    /** A name or an address, without brackets. An IPv6 zone follows after `%`. */
    public val host: String,
    public val port: Int,
    /** The socket file, if the request names one. */
    public val socketPath: String?,
    /** The origin that the connection is for, such as `https://example.org`. */
    public val origin: String,
) {
    override fun toString(): String = socketPath ?: formatAuthority(host, port, null)
}
