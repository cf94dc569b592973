package dev.berth.internal.cache

import dev.berth.internal.chain.signer
import dev.berth.internal.connection.Route
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.isSecretHeader
import dev.berth.internal.platform.InstanceIds
import dev.berth.internal.proxy.ProxyHop
import dev.berth.message.Request
import dev.berth.transport.admits

/**
 * Whose responses a request may have. All keys of a URL begin alike, so that they can be removed together. The rest
 * of a key hashes how the server is reached and trusted, and for a private one the credentials too. A partition
 * stands in for the credentials and the trust.
 */
internal class RequestScope(
    private val request: Request,
    private val route: Route,
    mockId: String?,
    private val hash: KeyedHash,
) {
    private val settings = route.connectSettings
    private val partition = request.options.cachePartition
    private val tls = route.tls?.takeIf { partition == null }?.fingerprint?.value
    private val credentials = credentialsOf(request)
    private val isDialled = listOf(mockId, route.socketPath, route.proxy, settings.connector).all { it == null }

    private val reach = listOf(
        route.sessionKey,
        route.socketPath,
        settings.destinationOf(route.origin).takeIf { it !== route.origin }?.toString(),
        mockId ?: InstanceIds.of(settings.connector.takeIf { partition == null }),
        request.headers["Host"],
    ) + if (partition == null) trust() else listOf(partition)

    val label: RecordLabel get() = RecordLabel(request.url.let { "${it.origin}${it.target}" }, partition)

    val urlKey: String = hash.of(request.url)

    /** For what was fetched without credentials, or is marked `public`. */
    val sharedKey: String = urlKey + hash.ofRecurring(reach)

    val ownKey: String = when {
        credentials.isEmpty() && tls?.identity == null -> sharedKey
        else -> urlKey + hash.of(reach + tls?.identity + credentials)
    }

    /** A server that answers by cookie says so with `Vary`, but who logs in otherwise wants no anonymous answer. */
    private val takesAnonymous get() = tls?.identity == null && credentials.all { it.startsWith("cookie:") }

    /** A proxy chooser is asked again for each attempt, and may give another answer. */
    fun includes(taken: Route): Boolean = taken.proxy?.server == route.proxy?.server

    fun variantOf(head: ReceivedHead): String = selectionOf(request, head).let { if (it.isEmpty()) "" else hash.of(it) }

    fun mayHave(key: String, stored: StoredResponse): Boolean {
        val filter = settings.addressFilter?.takeIf { isDialled }
        return (key == ownKey || stored.directives.isPublic || takesAnonymous) &&
            (filter == null || stored.address?.let(filter::admits) == true) &&
            stored.variant == variantOf(stored.head)
    }

    /**
     * Where to store [head], which answered [sent]: this request as the network interceptors left it. Null if they
     * changed what a later lookup, which comes before them, would have to know.
     */
    fun keyFor(head: ReceivedHead, sent: Request, mayBeShared: Boolean): String? = when {
        destinationOf(sent) != destinationOf(request) || selectionOf(sent, head) != selectionOf(request, head) -> null
        mayBeShared && CacheControl(head.headers).isPublic -> sharedKey
        else -> ownKey.takeIf { credentialsOf(sent) == credentials }
    }

    private fun trust() = listOf(
        // A certificate proves the server whatever the path to it, but only the proxy applies its own filter.
        route.proxy?.takeIf { tls == null || settings.addressFilter != null }?.let(::describe),
        tls?.trust,
        route.tls?.pinsFor(route.origin)?.map { it.hash }?.sorted()?.toString(),
    )

    private fun describe(hop: ProxyHop): String {
        val tls = route.proxyTls?.fingerprint?.value
        val server = hop.server
        return listOf(server, server.username, server.password, hop.authorization, tls?.trust, tls?.identity).toString()
    }

    private fun destinationOf(request: Request) = with(request) {
        listOf(method, body, url.origin, url.target, headers["Host"], options.sessionKey, options.unixSocket) +
            options.proxy + options.cachePartition
    }

    /** Those for a proxy never reach the server, and are part of the route. */
    private fun credentialsOf(request: Request): List<String> = request.headers
        .filter { partition == null && isSecretHeader(it.name) && !it.name.equals("Proxy-Authorization", true) }
        .map { "${it.name.lowercase()}:${it.value}" }
        .sortedBy { it.substringBefore(':') }
        .plus(listOfNotNull(InstanceIds.of(request.signer.takeIf { partition == null })))
}
