package dev.berth.transport

import dev.berth.message.HttpVersion
import dev.berth.message.Origin

/** How a client gets to servers, whatever the request. */
internal data class Reach(
    val dns: Dns,
    val proxyTls: Tls,
    val socket: SocketSettings,
    /** By [Origin.hostAndPort]: where to connect instead. */
    val detours: Map<String, Origin>,
    val connector: Connector?,
    val taps: List<Tap>,
) {
    val maxVersion: HttpVersion = taps.minOfOrNull { it.maxVersion } ?: HttpVersion.HTTP_2

    /** The host and port that a connection for [origin] goes to. */
    fun destinationOf(origin: Origin): Origin = if (detours.isEmpty()) origin else detours[origin.hostAndPort] ?: origin
}
