package dev.berth.internal.url

/** The server that a URL names (RFC 6454 §4). An IPv6 [host] has no brackets, and [port] is the effective one. */
internal class Origin(
    val scheme: String,
    val host: String,
    val port: Int,
    val socketPath: String? = null,
    /** The interface that an IPv6 host is reached by. It means nothing to others, so it is never sent (RFC 6874 §4). */
    val zone: String? = null,
) {
    private val hash = (scheme.hashCode() * HASH_FACTOR + host.hashCode()) * HASH_FACTOR + port

    val isIpLiteral: Boolean get() = ipLiteralBytes(host) != null

    /** RFC 9112 §3.2.3: the port is always named. */
    val hostAndPort: String get() = formatAuthority(host, port, null)

    /** What stands for the host in a URL, but for the brackets. */
    private val urlHost: String
        get() = when {
            socketPath != null -> SOCKET_PREFIX + escapeSocketPath(socketPath)
            zone != null -> "$host%25$zone"
            else -> host
        }

    override fun equals(other: Any?): Boolean =
        other is Origin && port == other.port && host == other.host && scheme == other.scheme &&
            socketPath == other.socketPath && zone == other.zone

    override fun hashCode(): Int = hash

    override fun toString(): String = "$scheme://${formatAuthority(urlHost, port, findScheme(scheme))}"
}

private const val HASH_FACTOR = 31

/** The host, in brackets if it is IPv6, and the port unless it is the default of [scheme]. */
internal fun formatAuthority(host: String, port: Int, scheme: Scheme?): String {
    val name = if (':' in host) "[$host]" else host
    return if (port == scheme?.defaultPort) name else "$name:$port"
}
