package dev.berth.transport

import dev.berth.message.Origin

/** Everything that makes one connection differ from another. Requests share one only if their routes are equal. */
internal data class Route(
    val origin: Origin,
    /** Null for cleartext. */
    val tls: Tls?,
    val dns: Dns,
    val sessionKey: String?,
)
