package dev.berth.internal.engine

import dev.berth.internal.auth.basicCredentials
import dev.berth.internal.connection.Route
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.platform.CleartextPolicy
import dev.berth.internal.proxy.ProxyHop
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.message.Url

/** Decides how [request] travels. It is asked for every attempt, so each redirect gets its own proxy. */
internal suspend fun Call.routeOf(request: Request): Route {
    val options = request.options
    if (request.url.socketPath != null && !options.allowSocketUrls) {
        refuse(request.url, "The URL names a socket file, and allowSocketUrls is off")
    }
    val socketPath = request.url.socketPath ?: options.unixSocket
    if (socketPath == null && !request.url.isSecure) requireCleartextPermitted(request.url)
    val server = if (socketPath == null) proxyFor(request) else null
    // A place in a pipeline can be lost, so a request that could not then be sent again never takes one.
    val depth = if (request.isReplayable && !request.asksToSwitch) options.pipelineDepth else 1
    val version = maxVersionOf(request)
    val tls = client.tls.takeIf { request.url.isSecure }
    val proxy = server?.let {
        val forwards = it.protocol.speaksHttp && !version.isMultiplexed && isForwardable(request)
        ProxyHop(it, forwards, proxyAuthorization(request, it))
    }
    val settings = client.connectSettings
    val route = Route(request.url.origin, tls, settings, socketPath, proxy, options.sessionKey, version, depth)
    client.trustedRoutes.objectionTo(route, request.url, client.tls)?.let { refuse(request.url, it) }
    return route
}

/** A mock stands for every route. */
internal fun Call.mockRouteOf(request: Request): Route = with(request) {
    Route(url.origin, null, client.connectSettings, null, null, options.sessionKey, HttpVersion.HTTP_1_1, 1)
}

private fun Call.requireCleartextPermitted(url: Url) {
    if (CleartextPolicy.permits(url.host.removeSuffix("."))) return
    refuse(url, "The app's network security configuration forbids cleartext to ${url.host}; use https")
}

private fun Call.refuse(url: Url, message: String): Nothing {
    val fault = Fault(HttpException.Kind.INVALID_REQUEST, message)
    throw HttpException(fault, url, Phase.CONNECT, null, serverMayHaveActed)
}

/** Without TLS there is no negotiation, and a multiplexed stream cannot be handed over as a connection can. */
private fun Call.maxVersionOf(request: Request): HttpVersion {
    val allowed = minOf(request.options.maxVersion, client.connectSettings.maxVersion)
    val mayMultiplex = (request.url.isSecure || request.options.http2PriorKnowledge) && !request.asksToSwitch
    return if (mayMultiplex) {
        minOf(allowed, client.engine.requiredVersions[request.url.origin] ?: allowed)
    } else {
        minOf(allowed, HttpVersion.HTTP_1_1)
    }
}

private suspend fun Call.proxyFor(request: Request): ProxyServer? {
    val chooser = request.options.proxy
    val defaults = client.engine.defaultProxies
    if (chooser == null) defaults.recent(request.url.origin)?.let { return it.proxy }
    val choice = when (chooser) {
        null -> withinDeadline { runCatching { defaults.choose(request.url, request.options.connectTimeout) } }
        else -> runCatching { chooser.proxyFor(request.url) }
    }
    return choice.getOrElse { cause ->
        val fault = Fault(HttpException.Kind.PROXY, "No proxy could be chosen: ${cause.summary}", cause)
        throw HttpException(fault, request.url, Phase.PROXY, null, serverMayHaveActed)
    }
}

/** Plain HTTP/1 to the URL's own host can be handed to a proxy as it is. The rest needs a tunnel. */
private fun Call.isForwardable(request: Request): Boolean = !request.url.isSecure &&
    "Upgrade" !in request.headers &&
    client.connectSettings.destinationOf(request.url.origin) === request.url.origin

private fun proxyAuthorization(request: Request, server: ProxyServer): String? = request.headers["Proxy-Authorization"]
    ?: server.takeIf { it.hasCredentials && !it.usesDigest }?.run { basicCredentials(username, password).header }
