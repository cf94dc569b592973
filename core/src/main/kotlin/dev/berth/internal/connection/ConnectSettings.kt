package dev.berth.internal.connection

import dev.berth.internal.socket.SocketSettings
import dev.berth.internal.tls.TlsClient
import dev.berth.internal.url.Origin
import dev.berth.message.HttpVersion
import dev.berth.transport.AddressFilter
import dev.berth.transport.Connector
import dev.berth.transport.Dns
import dev.berth.transport.Tap
import kotlin.time.Duration

/** How a client gets to servers, whatever the request. */
internal data class ConnectSettings(
    val dns: Dns,
    val proxyTls: TlsClient,
    val socket: SocketSettings,
    /** By [Origin.hostAndPort]: where to connect instead. */
    val overrides: Map<String, Origin>,
    val connector: Connector?,
    val taps: List<Tap>,
    val addressFilter: AddressFilter?,
    val pingInterval: Duration?,
) {
    val maxVersion: HttpVersion = taps.minOfOrNull { it.maxVersion } ?: HttpVersion.HTTP_2

    /** The host and port that a connection for [origin] goes to. */
    fun destinationOf(origin: Origin): Origin =
        if (overrides.isEmpty()) origin else overrides.getOrDefault(origin.hostAndPort, origin)
}
