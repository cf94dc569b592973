package dev.berth.internal.cache

import dev.berth.cache.HttpCache
import dev.berth.event.CallEvent
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.mockRouteOf
import dev.berth.internal.engine.routeOf
import dev.berth.internal.http.isSafe
import dev.berth.internal.platform.InstanceIds
import dev.berth.internal.threads.onEngine
import dev.berth.message.HttpException
import dev.berth.message.ProgressListener
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.seconds

/** The most validations that one client runs in the background. Beyond it, a caller waits for its own. */
private const val MAX_REFRESHES = 16
private val REFRESH_TIMEOUT = 60.seconds

/** The cache's link of the chain (RFC 9111). It stands below credentials and cookies, and stores bodies undecoded. */
internal class Caching(private val cache: HttpCache, val next: Link, mock: Any?) : Link {
    private val entries = cache.entries
    val mockId: String? = InstanceIds.of(mock)

    override suspend fun send(call: Call, request: Request): StreamedResponse = when {
        entries.isClosed -> next.send(call, request)
        !isSafe(request.method) -> sendAndInvalidate(StoreAccess(call, entries), request)
        isCacheable(call, request) -> sendThroughCache(StoreAccess(call, entries), request)
        else -> next.send(call, request)
    }

    /** Returns whether [stale] is now being validated, by a call of its own that ends with the client. */
    fun refreshInBackground(
        origin: Call,
        request: Request,
        scope: RequestScope,
        stale: CacheEntry,
        shareKey: String,
    ): Boolean {
        if (origin.client.calls.isDraining) return false
        val places = origin.client.engine.cacheRefreshes
        if (places.incrementAndGet() > MAX_REFRESHES) {
            places.decrementAndGet()
            return entries.fetches.leaderOf(shareKey) != null
        }
        val fetch = entries.fetches.begin(scope.urlKey, shareKey) ?: return true.also { places.decrementAndGet() }
        val quiet = request.with {
            timeout = REFRESH_TIMEOUT
            onDownloadProgress = ProgressListener { _, _ -> }
        }
        val call = Call(origin.client, quiet, CallStyle.BACKGROUND, log = null)
        val refresh = CachedRequest(this, StoreAccess(call, entries), call.request, scope)
        // From a worker, which is then where network interceptors run.
        call.threads.workerScope.launch { call.threads.onEngine { refresh.refresh(stale, fetch) } }
            .invokeOnCompletion { failure ->
                places.decrementAndGet()
                fetch.end(Fetch.Outcome.FAILED)
                call.end(failure)
            }
        return true
    }

    private fun isCacheable(call: Call, request: Request) = (request.method == "GET" || request.method == "HEAD") &&
        (call.style == CallStyle.BUFFERED || call.style == CallStyle.STREAMED) &&
        request.body == null && !request.asksToSwitch

    private suspend fun sendThroughCache(access: StoreAccess, request: Request): StreamedResponse {
        val call = access.call
        call.interruption()?.let { throw call.failure(it) }
        val scope = scopeOf(access, request)
        val answer = when {
            scope != null -> CachedRequest(this, access, request, scope).answer()
            ReusePolicy(request.headers).forbidsNetwork -> notCached(call, request)
            else -> return next.send(call, request)
        }
        return answer.also { response ->
            val status = checkNotNull(response.cacheStatus).also(cache::record)
            call.reporter.report(CallEvent.Type.CACHE_CONSULTED, response) { status.name }
        }
    }

    /** Null if the store is broken or the route is refused. A network interceptor may yet change that route. */
    private suspend fun scopeOf(access: StoreAccess, request: Request): RequestScope? {
        val route = try {
            if (mockId == null) access.call.routeOf(request) else access.call.mockRouteOf(request)
        } catch (refusal: HttpException) {
            if (refusal.kind == HttpException.Kind.INVALID_REQUEST) return null
            throw refusal
        }
        val slowParts = listOfNotNull(entries.hash, route.tls?.fingerprint, route.proxyTls?.fingerprint)
        if (!slowParts.all { it.isInitialized() }) access.blocking { slowParts.forEach { it.value } } ?: return null
        return RequestScope(request, route, mockId, entries.hash.value)
    }

    /** §4.4. A request that failed may have had its effect all the same. */
    private suspend fun sendAndInvalidate(access: StoreAccess, request: Request): StreamedResponse {
        suspend fun invalidate(urls: List<Url>) {
            val removal: CacheEntries.() -> Unit = { urls.forEach(::remove) }
            if (entries.hash.isInitialized()) access.perform(removal) else access.blocking(removal)
        }
        val response = try {
            next.send(access.call, request)
        } catch (failure: Throwable) {
            // The removal goes on even if the call is over and cannot wait for it.
            if (failure.mayHaveBeenActedOn) runCatching { invalidate(listOf(request.url)) }
            throw failure
        }
        if (response.status < 400) invalidate(outdatedBy(request.url, response.headers))
        return response
    }

    private val Throwable.mayHaveBeenActedOn get() = this !is HttpException || serverMayHaveActed
}
