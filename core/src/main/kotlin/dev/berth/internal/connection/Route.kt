package dev.berth.internal.connection

import dev.berth.internal.proxy.ProxyHop
import dev.berth.internal.tls.TlsClient
import dev.berth.internal.url.Origin
import dev.berth.message.HttpVersion
import dev.berth.message.ProxyProtocol
import dev.berth.transport.AddressFilter

/** Everything that makes one connection differ from another. Requests share one only if their routes are equal. */
internal data class Route(
    val origin: Origin,
    /** Null for cleartext. */
    val tls: TlsClient?,
    val connectSettings: ConnectSettings,
    val socketPath: String?,
    val proxy: ProxyHop?,
    val sessionKey: String?,
    val maxVersion: HttpVersion,
    val pipelineDepth: Int,
    /** Where balancing has it connect, in place of the origin's own host and port. */
    val instance: Origin? = null,
) {
    /** A proxy that is handed the URL would look its host up itself, so it is asked for a tunnel. */
    fun via(instance: Origin): Route = copy(instance = instance, proxy = proxy?.copy(forwards = false))

    /** The filter for the socket's own address. That of a proxy is not judged: the user has trusted it. */
    val addressFilter: AddressFilter? get() = connectSettings.addressFilter.takeIf { proxy == null }

    /** Null unless the proxy itself is spoken to over TLS. */
    val proxyTls: TlsClient? get() = connectSettings.proxyTls.takeIf { proxy?.server?.protocol == ProxyProtocol.HTTPS }

    /** Whether a connection on this route may turn out to carry several calls at once. */
    val mayBeShared: Boolean get() = maxVersion.isMultiplexed || pipelineDepth > 1
}
