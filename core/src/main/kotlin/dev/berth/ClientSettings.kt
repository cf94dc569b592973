package dev.berth

import dev.berth.cache.HttpCache
import dev.berth.chain.CallHook
import dev.berth.chain.Interceptor
import dev.berth.chain.RetryBudget
import dev.berth.coding.ContentCoding
import dev.berth.cookie.CookieJar
import dev.berth.event.CallListener
import dev.berth.event.CallLogger
import dev.berth.internal.connection.ConnectSettings
import dev.berth.internal.engine.Gate
import dev.berth.internal.engine.TrustedRoutes
import dev.berth.internal.resilience.Balancer
import dev.berth.internal.resilience.CircuitBreaker
import dev.berth.internal.resilience.Hedging
import dev.berth.internal.resilience.RateLimiter
import dev.berth.internal.settings.BaseUrl
import dev.berth.internal.settings.requirePositive
import dev.berth.internal.socket.SocketSetting
import dev.berth.internal.socket.SocketSettings
import dev.berth.internal.tls.TlsClient
import dev.berth.internal.url.Origin
import dev.berth.internal.url.formatAuthority
import dev.berth.message.CallSettings
import dev.berth.message.NO_HEADERS
import dev.berth.message.ProxyServer
import dev.berth.message.Url
import dev.berth.mock.MockTransport
import dev.berth.resilience.BalancingSettings
import dev.berth.resilience.CircuitBreakerSettings
import dev.berth.resilience.HedgingSettings
import dev.berth.resilience.RateLimitSettings
import dev.berth.transport.AddressFilter
import dev.berth.transport.Connector
import dev.berth.transport.Dns
import dev.berth.transport.SystemDns
import dev.berth.transport.Tap
import dev.berth.transport.TlsSettings
import java.net.InetAddress
import java.net.SocketOption
import java.nio.file.Path
import kotlin.time.Duration
import kotlin.time.toKotlinDuration

/** What a client sets for all its calls, and a derived client may change. */
public open class ClientSettings internal constructor(from: ClientSettings?) :
    CallSettings(from, null, from?.headers?.build() ?: NO_HEADERS) {
    internal var tls: TlsClient = from?.tls ?: TlsClient.DEFAULT
    private var proxyTls: TlsClient = from?.proxyTls ?: TlsClient.DEFAULT_FOR_PROXY
    private var socketOptions: List<SocketSetting<*>> = from?.socketOptions.orEmpty()
    private var overrides: Map<String, Origin> = from?.overrides.orEmpty()
    private val inheritedSocket: SocketSettings? = from?.socket
    private val socket: SocketSettings get() = SocketSettings(localAddress, socketOptions)
    internal var base: BaseUrl? = from?.base
    private var rateLimit: Pair<RateLimitSettings, Gate>? = from?.rateLimit
    private var circuitBreaker: Pair<CircuitBreakerSettings, Gate>? = from?.circuitBreaker
    private var balancing: Pair<BalancingSettings, Gate>? = from?.balancing
    internal var hedging: Pair<HedgingSettings, Hedging>? = from?.hedging
    internal val gates: List<Gate> get() = listOfNotNull(rateLimit, circuitBreaker, balancing).map { it.second }
    internal var httpCache: HttpCache? = from?.httpCache
    internal var trustedRoutes: TrustedRoutes = from?.trustedRoutes ?: TrustedRoutes()

    /** The local address that sockets are bound to. Default: the system's choice. */
    public var localAddress: InetAddress? = from?.localAddress

    /** Opens connections in place of DNS and sockets. Default: none. */
    public var connector: Connector? = from?.connector

    /** Answers in place of the network, in tests. Default: none. */
    public var mockTransport: MockTransport? = from?.mockTransport

    /** Which addresses may be connected to. It refuses a proxy or connector that is not trusted. Default: all. */
    public var addressFilter: AddressFilter? = from?.addressFilter

    /** Bounds the retries of all calls together. Default: none, so only each call's `maxRetries` does. */
    public var retryBudget: RetryBudget? = from?.retryBudget

    /**
     * How long an HTTP/2 connection may be silent, in use or parked, before it is sent a PING. If nothing comes in as
     * long again, it is closed and its calls fail. Default: none, so only one that seems dead is asked.
     */
    @get:JvmSynthetic @set:JvmSynthetic
    public var pingInterval: Duration? = from?.pingInterval

    /** Logs each call. Default: none. */
    public var callLogger: CallLogger? = from?.callLogger

    /** These run on the thread that starts a call, in order. */
    public val callHooks: MutableList<CallHook> = from?.callHooks.orEmpty().toMutableList()

    /** These see every byte that the client's connections read and write. */
    public val taps: MutableList<Tap> = from?.taps.orEmpty().toMutableList()

    /** Finds hosts' addresses. Default: the platform's resolver. */
    public var dns: Dns = from?.dns ?: SystemDns

    /** Keeps cookies between calls and across redirects. Default: none, so no cookie is kept. */
    public var cookieJar: CookieJar? = from?.cookieJar

    /** Content codings to decode beside the built-in ones, or in their place. */
    public val codings: MutableList<ContentCoding> = from?.codings.orEmpty().toMutableList()

    /** These see each call once, before redirects and decoding. The first is outermost. */
    public val interceptors: MutableList<Interceptor> = from?.interceptors.orEmpty().toMutableList()

    /** These see each attempt on the network, and its body undecoded. The first is outermost. */
    public val networkInterceptors: MutableList<Interceptor> = from?.networkInterceptors.orEmpty().toMutableList()

    /** These hear of every phase and decision. */
    public val listeners: MutableList<CallListener> = from?.listeners.orEmpty().toMutableList()

    /**
     * What every URL that is given as text and has no `scheme://` is appended to. Such a URL can neither change the
     * host nor climb out of this one's path. Null goes back to absolute URLs alone.
     */
    public fun baseUrl(url: String?) {
        base = url?.let { BaseUrl(Url(it)) }
    }

    /** Answers from [cache] where it may, and stores there. The client never closes it. Default: none. */
    public fun cache(cache: HttpCache?) {
        httpCache = cache
    }

    /** Turns balancing on, or changes it. A derived client shares what these four know, until it changes them. */
    public fun balancing(configure: BalancingSettings.() -> Unit = {}) {
        balancing = BalancingSettings(balancing?.first).apply(configure).let { it to Balancer(it) }
    }

    /** Turns a circuit breaker for each origin on, or changes it. */
    public fun circuitBreaker(configure: CircuitBreakerSettings.() -> Unit = {}) {
        circuitBreaker = CircuitBreakerSettings(circuitBreaker?.first).apply(configure).let { it to CircuitBreaker(it) }
    }

    /** Turns rate limits on, or changes them. By default there is only the shared pause after a 429. */
    public fun rateLimit(configure: RateLimitSettings.() -> Unit = {}) {
        rateLimit = RateLimitSettings(rateLimit?.first).apply(configure).let { it to RateLimiter(it) }
    }

    /** Turns hedging on, or changes it. */
    public fun hedging(configure: HedgingSettings.() -> Unit = {}) {
        hedging = HedgingSettings(hedging?.first).apply(configure).let { it to Hedging(it) }
    }

    /** Lets calls go through [proxy], where [addressFilter] cannot see the server. The proxy must then filter. */
    public fun trustProxy(proxy: ProxyServer) {
        trustedRoutes += proxy
    }

    /** As [trustProxy], for the [unixSocket] setting when it names [file]. */
    public fun trustUnixSocket(file: Path) {
        trustedRoutes += file
    }

    /** As [trustProxy], for the [connector] that is now set. One that is end to end is trusted with pins too. */
    public fun trustConnector() {
        trustedRoutes += requireNotNull(connector) { "Set the connector before trustConnector" }
    }

    /** Changes the TLS settings. Throws [IllegalArgumentException] if they contradict each other. */
    public fun tls(configure: TlsSettings.() -> Unit) {
        tls = TlsClient(tls.toSettings().apply(configure))
    }

    /** As [tls], for the connection to an `https` proxy. */
    public fun proxyTls(configure: TlsSettings.() -> Unit) {
        proxyTls = TlsClient(proxyTls.toSettings().apply(configure), "proxyTls")
    }

    /** Sets [option] on each socket before it connects. Only `TCP_NODELAY` is on by default. */
    public fun <T : Any> socketOption(option: SocketOption<T>, value: T) {
        socketOptions = socketOptions + SocketSetting(option, value)
    }

    /** Connects to [host] and [port] where a URL says [urlHost] and [urlPort]. `Host` and TLS keep the URL's name. */
    public fun connectTo(urlHost: String, urlPort: Int, host: String, port: Int) {
        fun place(name: String, number: Int) =
            Url("http://${formatAuthority(name.removeSurrounding("[", "]"), number, null)}").origin
        overrides = overrides + (place(urlHost, urlPort).hostAndPort to place(host, port))
    }

    @PublishedApi
    @JvmName("setPingInterval")
    internal fun setJavaPingInterval(value: java.time.Duration) {
        pingInterval = value.toKotlinDuration()
    }

    /** Inherited socket settings are no mistake: a client of the network may be derived into one of a connector. */
    internal fun requireEffective() {
        require(connector == null || socket.isPlain || socket == inheritedSocket) {
            "localAddress and socketOption have no effect with a connector"
        }
    }

    internal fun toConnectSettings(): ConnectSettings {
        val pings = pingInterval?.requirePositive("pingInterval")
        return ConnectSettings(dns, proxyTls, socket, overrides, connector, taps.toList(), addressFilter, pings)
    }
}
