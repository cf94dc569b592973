package dev.berth

import dev.berth.chain.Interceptor
import dev.berth.chain.applyTo
import dev.berth.chain.intercepted
import dev.berth.dump.ClientDump
import dev.berth.engine.Exchange
import dev.berth.internal.cache.Caching
import dev.berth.internal.chain.Authenticating
import dev.berth.internal.chain.Compressing
import dev.berth.internal.chain.Decoding
import dev.berth.internal.chain.ExpectContinue
import dev.berth.internal.chain.Observing
import dev.berth.internal.chain.ProxyAuthenticating
import dev.berth.internal.chain.Redirects
import dev.berth.internal.chain.Retrying
import dev.berth.internal.chain.SendingCookies
import dev.berth.internal.chain.Signing
import dev.berth.internal.chain.StoringCookies
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.ClientState
import dev.berth.internal.engine.Engine
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.NetworkLink
import dev.berth.internal.engine.Resending
import dev.berth.internal.engine.dump
import dev.berth.internal.engine.shutdown
import dev.berth.internal.event.CallLog
import dev.berth.internal.mock.MockLink
import dev.berth.internal.platform.KEPT_FOR_COMPATIBILITY
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onWorker
import dev.berth.internal.tls.requireEffective
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import dev.berth.pool.HostUsage
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlin.coroutines.resume
import kotlin.time.Duration

/**
 * An HTTP client, safe to share between coroutines and threads. Make one and keep it.
 *
 * A call fails with an [HttpException][dev.berth.message.HttpException]; a 4xx or 5xx is a response. Cancelling a
 * call frees its slot and socket at once. A bad URL, header or setting throws [IllegalArgumentException] before
 * anything is sent.
 */
public class HttpClient private constructor(given: ClientSettings, engine: () -> Engine, parent: ClientState?) :
    AutoCloseable {
    private val settings = ClientSettings(given.apply { requireEffective() })

    @get:JvmSynthetic
    internal val state: ClientState = with(settings) {
        val options = CallOptions(this)
        val connectSettings = toConnectSettings()
        ClientState(engine(), parent, options, headers.build(), listeners, tls, connectSettings, trustedRoutes)
    }

    /** What a request passes, from the caller down to the wire. */
    private val chain: Link = listOf<(Link) -> Link>(
        { intercepted(settings.interceptors, it) },
        { Retrying(it, settings.retryBudget) },
        ::Redirects,
        ::Compressing,
        ::ExpectContinue,
        ::Authenticating,
        { next -> settings.cookieJar?.let { SendingCookies(it, next) } ?: next },
        { Decoding(it, settings.codings).apply { if (state.options.decompress) preload() } },
        { next -> settings.httpCache?.let { Caching(it, next, settings.mockTransport) } ?: next },
        { next -> settings.cookieJar?.let { StoringCookies(it, next) } ?: next },
        ::ProxyAuthenticating,
        { next -> settings.hedging?.second?.before(next, settings.retryBudget) ?: next },
        ::Resending,
        { intercepted(settings.networkInterceptors, it) },
        ::Observing,
        ::Signing,
    ).foldRight<_, Link>(settings.mockTransport?.let(::MockLink) ?: NetworkLink) { link, next -> link(next) }

    /**
     * The threads that do this client's I/O. A coroutine on them gets each response with no hand-over, which is the
     * cheapest way to call. **It must not block or compute for long**, since other calls wait meanwhile.
     */
    @get:JvmSynthetic
    public val engineDispatcher: CoroutineDispatcher get() = threads.engine

    /** What this client's calls go by, unless a request says otherwise. */
    public val effectiveSettings: EffectiveSettings get() = EffectiveSettings(state)

    @get:JvmSynthetic
    internal val threads: Threads get() = state.engine.threads

    /** A client with the defaults, changed as [configure] says. */
    @JvmOverloads
    public constructor(configure: PoolSettings.() -> Unit = {}) : this(PoolSettings().apply(configure))

    private constructor(settings: PoolSettings) : this(settings, settings::newEngine, null)

    init {
        state.gates = settings.gates
        state.isMocked = settings.mockTransport != null
        state.send = ::send
    }

    /** A client with these settings changed, which shares this one's slots, connections and threads. */
    public fun derive(configure: ClientSettings.() -> Unit): HttpClient =
        HttpClient(ClientSettings(settings).apply(configure), state::engine, state)

    /** A request to [url], which may be relative to `baseUrl`, for the functions that take a [Request]. */
    public fun request(url: String, method: String = "GET", configure: (Request.Builder.() -> Unit)? = null): Request =
        describe(resolve(url), method, configure)

    /** Takes a slot and a connection for [request], and sends nothing yet. No redirect is followed. Close it. */
    public suspend fun connect(request: Request): Exchange = exchange(runHooks(request), CallStyle.STEPWISE)
        .apply { if (settings.mockTransport == null) connect(Authenticating::prepare) }

    /** Sends [request] and reads the whole response into memory. */
    public suspend fun send(request: Request): Response =
        exchange(runHooks(request), CallStyle.BUFFERED).readWhole().also { currentCoroutineContext().ensureActive() }

    /** Sends [request] and gives [block] the response once its head is in. The body is released when [block] ends. */
    public suspend fun <T> stream(request: Request, block: suspend (StreamedResponse) -> T): T =
        exchange(runHooks(request), CallStyle.STREAMED).lend(block)

    /** As [stream] with a plain GET. */
    public suspend fun <T> stream(url: String, block: suspend (StreamedResponse) -> T): T = stream(request(url), block)

    /** As [stream] with a plain GET of a URL that is already parsed. */
    public suspend fun <T> stream(url: Url, block: suspend (StreamedResponse) -> T): T = stream(Request(url), block)

    /**
     * As [stream], for a response that must outlive any block. **Its holder must close it**, since it keeps a slot
     * and a connection until then or until its body ends. Once it is returned, the caller's scope no longer ends it.
     */
    public suspend fun openStream(request: Request): StreamedResponse =
        exchange(runHooks(request), CallStyle.STREAMED).open()

    /** Sends a request with any [method]. */
    public suspend fun send(url: String, method: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(resolve(url), method, configure)

    /** Sends a request with any [method] to a URL that is already parsed, such as a [resolved][Url.resolve] link. */
    public suspend fun send(url: Url, method: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(describe(url, method, configure))

    /** Sends a GET. */
    public suspend fun get(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "GET", configure)

    /** Sends a GET to a URL that is already parsed. */
    public suspend fun get(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "GET", configure)

    /** Sends a HEAD. */
    public suspend fun head(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "HEAD", configure)

    /** Sends a HEAD to a URL that is already parsed. */
    public suspend fun head(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "HEAD", configure)

    /** Sends a POST. */
    public suspend fun post(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "POST", configure)

    /** Sends a POST to a URL that is already parsed. */
    public suspend fun post(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "POST", configure)

    /** Sends a PUT. */
    public suspend fun put(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "PUT", configure)

    /** Sends a PUT to a URL that is already parsed. */
    public suspend fun put(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "PUT", configure)

    /** Sends a PATCH. */
    public suspend fun patch(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "PATCH", configure)

    /** Sends a PATCH to a URL that is already parsed. */
    public suspend fun patch(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "PATCH", configure)

    /** Sends a DELETE. */
    public suspend fun delete(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "DELETE", configure)

    /** Sends a DELETE to a URL that is already parsed. */
    public suspend fun delete(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "DELETE", configure)

    /** Sends an OPTIONS. */
    public suspend fun options(url: String, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "OPTIONS", configure)

    /** Sends an OPTIONS to a URL that is already parsed. */
    public suspend fun options(url: Url, configure: (Request.Builder.() -> Unit)? = null): Response =
        send(url, "OPTIONS", configure)

    /** Closes parked connections now and busy ones after their calls, and forgets DNS answers. It only signals. */
    public fun evictAll(): Unit = state.engine.evictAll()

    /** What the pool has going with each origin, such as `https://example.org`. Idle origins are left out. */
    public fun snapshot(): Map<String, HostUsage> = state.engine.pool.snapshot()

    /** Each call in flight or waiting, and the state of each instance and origin. It holds no secrets. */
    public fun dump(): ClientDump = state.dump()

    /**
     * Fails the calls in flight of this client and of those derived from it, and refuses new ones. Unless this client
     * is itself derived, it also closes all connections and stops all threads. It only signals.
     */
    override fun close(): Unit = state.close()

    /**
     * Refuses new calls, lets those in flight finish for up to [grace], and then does what [close] does. It returns
     * when the sockets and threads are gone, or 5 s later if user code is holding a thread. Cancelling ends only
     * the wait.
     */
    @JvmSynthetic
    public suspend fun shutdown(grace: Duration): Unit = suspendCancellableCoroutine { waiter ->
        state.shutdown(grace, callbacks = null) { waiter.resume(Unit) }
    }

    internal fun optionsOf(request: Request): CallOptions = request.options.over(state.options)

    internal suspend fun pause(duration: Duration): Unit = state.pause(duration)

    @PublishedApi
    @Deprecated(KEPT_FOR_COMPATIBILITY)
    internal fun deriveForJava(): HttpClient = withInterceptorsOnWorkers()

    internal fun withInterceptorsOnWorkers(): HttpClient = derive {
        for (list in listOf(interceptors, networkInterceptors)) {
            list.replaceAll { given -> Interceptor { request, chain -> onWorker { given.intercept(request, chain) } } }
        }
    }

    internal fun runHooks(request: Request): Request =
        if (settings.callHooks.isEmpty()) request else settings.callHooks.applyTo(request)

    /** As [stream], past any cache, for a request that has been through [runHooks]. */
    internal suspend fun <T> streamUncached(request: Request, block: suspend (StreamedResponse) -> T): T =
        exchange(request, CallStyle.UNCACHED).lend(block)

    /** As [stream], but unless [block] fails, the call goes on until the exchange that it is given is closed. */
    internal suspend fun <T> streamAndKeep(request: Request, block: (StreamedResponse, Exchange) -> T): T =
        exchange(runHooks(request), CallStyle.STREAMED).run { keep { block(it, this) } }

    private fun resolve(url: String) = settings.base?.resolve(url) ?: Url(url)

    private fun describe(url: Url, method: String, configure: (Request.Builder.() -> Unit)?) =
        Request(url, method).let { if (configure == null) it else it.with(configure) }

    private suspend inline fun exchange(request: Request, style: CallStyle): Exchange {
        val log = settings.callLogger?.let { CallLog(it, threads, currentCoroutineContext()) }
        return Exchange(Call(state, request, style, log), chain)
    }
}
