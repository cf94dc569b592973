package dev.berth.transport

import dev.berth.message.Origin

/** Everything that makes one connection differ from another. Requests share one only if their routes are equal. */
internal data class Route(
    val origin: Origin,
    /** Null for cleartext. */
    val tls: Tls?,
    val dns: Dns,
    val sessionKey: String?,
    val pipelineDepth: Int,
) {
    /** Whether a connection on this route may turn out to carry several calls at once. */
    val mayBeShared: Boolean get() = pipelineDepth > 1
}
