package dev.berth.internal.engine

import dev.berth.internal.connection.Route
import dev.berth.internal.tls.TlsClient
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import dev.berth.message.Url
import dev.berth.transport.Connector
import java.nio.file.Path

/** The routes that hide the server from the client, and that the user has allowed beside its filter and pins. */
internal data class TrustedRoutes(
    private val proxies: Set<String> = emptySet(),
    private val socketFiles: Set<String> = emptySet(),
    private val connector: Connector? = null,
) {
    // By scheme, host and port, since other credentials do not make another proxy.
    operator fun plus(proxy: ProxyServer): TrustedRoutes = copy(proxies = proxies + proxy.toString())

    operator fun plus(socketFile: Path): TrustedRoutes = copy(socketFiles = socketFiles + socketFile.toString())

    operator fun plus(connector: Connector): TrustedRoutes = copy(connector = connector)

    /** Why a request for [url] may not take [route], or null. */
    fun objectionTo(route: Route, url: Url, tls: TlsClient): String? {
        val settings = route.connectSettings
        val proxy = route.proxy?.server?.takeUnless { settings.connector?.isEndToEnd == true }
        return when {
            !url.isSecure && tls.hasPinsFor(url.origin) -> "${url.host} has certificate pins, so it needs https"

            proxy != null && proxy.protocol != ProxyProtocol.HTTPS && settings.proxyTls.hasPinsFor(proxy.origin) ->
                "The proxy $proxy has certificate pins, so it needs https"

            hasUntrustedConnector(route) && settings.connector?.isEndToEnd == true && tls.hasPinsFor(url.origin) ->
                "The pins of ${url.host} cannot be checked behind an end-to-end connector; see trustConnector"

            settings.addressFilter == null -> null

            url.socketPath != null -> "addressFilter refuses a URL that names a socket file"

            else -> blindSpotOf(route, proxy)?.let { "addressFilter cannot see the server's address behind $it" }
        }
    }

    private fun blindSpotOf(route: Route, proxy: ProxyServer?): String? = when {
        proxy != null && proxy.toString() !in proxies -> "the proxy $proxy; set proxy to DIRECT, or see trustProxy"
        route.socketPath != null && route.socketPath !in socketFiles -> "unixSocket; see trustUnixSocket"
        hasUntrustedConnector(route) -> "a connector; see trustConnector"
        else -> null
    }

    private fun hasUntrustedConnector(route: Route) =
        route.connectSettings.connector.let { it != null && it != connector }
}
