package dev.berth.internal.cache

import dev.berth.internal.body.ArraySource
import dev.berth.internal.body.BodySource
import dev.berth.internal.chain.isPassing
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.withProgressOf
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.time.after
import dev.berth.message.CacheStatus
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Transfer

/** One GET or HEAD on its way through the cache. Sections are those of RFC 9111. */
internal class CachedRequest(
    private val link: Caching,
    private val access: StoreAccess,
    private val request: Request,
    private val scope: RequestScope,
) {
    private val call = access.call
    private val entries = access.entries
    private val policy = ReusePolicy(request.headers)
    private val isWholeGet = request.method == "GET" && "Range" !in request.headers && !policy.hasPreconditions

    /** What is stored for this request, as far as it knows. */
    private var entry: CacheEntry? = null

    /** Requests share a fetch if they have the same key, and the same variant where `Vary` is known. */
    private var shareKey = scope.ownKey

    suspend fun answer(): StreamedResponse {
        var mayFollow = if (isWholeGet && !policy.demandsValidation && !policy.forbidsStoring) MAX_LEADERS else 0
        while (true) {
            if (!policy.hasPreconditions && !policy.forbidsStoring) entry = access.perform { lookUp() }
            entry?.let { withoutServer(it) }?.let { return it }
            if (policy.forbidsNetwork) return notCached(call, request)
            entries.fetches.begin(scope.urlKey, shareKey.takeIf { mayFollow > 0 })?.let { return fromServer(it) }
            val leader = entries.fetches.leaderOf(shareKey) ?: continue
            val outcome = call.withinDeadline { leader.follow(request.options.readTimeout, call.clock) }
            // Only when a leader was given up does one of its followers lead the others. Else each goes by itself.
            mayFollow = if (outcome == Fetch.Outcome.ABANDONED) mayFollow - 1 else 0
        }
    }

    /** Validates [stale] with nobody waiting for the answer. */
    suspend fun refresh(stale: CacheEntry, fetch: Fetch) {
        entry = stale
        val body = fromServer(fetch).body.source
        val scrap = ByteArray(STORED_BLOCK_SIZE / 4)
        while (!fetch.hasEnded) if (body.read(scrap, 0, scrap.size) < 0) break
    }

    private fun CacheEntries.lookUp(): CacheEntry? =
        lookUpAt(scope.ownKey) ?: if (scope.sharedKey == scope.ownKey) null else lookUpAt(scope.sharedKey)

    private fun CacheEntries.lookUpAt(key: String): CacheEntry? {
        val variants = variantsAt(key)
        val found = variants.find { scope.mayHave(key, it) && wantedRange(request.headers, it) != null }
        variants.firstOrNull()?.let { shareKey = scope.ownKey + (found?.variant ?: scope.variantOf(it.head)) }
        return found?.let { CacheEntry(key, it, scope.label) }
    }

    private suspend fun withoutServer(found: CacheEntry): StreamedResponse? =
        when (policy.reuseOf(found.stored, entries.now())) {
            Reuse.FRESH -> serve(found, CacheStatus.HIT)
            Reuse.STALE -> serve(found, CacheStatus.STALE)
            Reuse.STALE_WHILE_REVALIDATING -> if (isRefreshing(found)) serve(found, CacheStatus.STALE) else null
            Reuse.AFTER_VALIDATION -> null
        }

    private fun isRefreshing(stale: CacheEntry): Boolean =
        policy.forbidsNetwork || (isWholeGet && link.refreshInBackground(call, request, scope, stale, shareKey))

    private suspend fun fromServer(fetch: Fetch): StreamedResponse {
        call.own { fetch.end(Fetch.Outcome.ABANDONED) }
        try {
            return validate(fetch)
        } catch (failure: Throwable) {
            fetch.end(Fetch.Outcome.of(failure))
            return staleAfter(failure) ?: throw failure
        }
    }

    /** §4.3.3. */
    private suspend fun validate(fetch: Fetch): StreamedResponse {
        val known = entry
        val conditions = known?.takeIf { request.method == "GET" }?.let { conditionsFor(it.stored.head) }
        val requestedAt = entries.now()
        val response = link.next.send(call, if (conditions == null) request else request.plus(conditions))
        val update = CacheUpdate(access, scope, fetch, response, requestedAt, isOwnAnswer(response))
        if (known != null && conditions != null && response.status == 304) {
            response.body.source.discard()
            if (confirms(response.received, known.stored.head)) {
                afterNotModified(update.freshen(known), response)?.let { return it }
            } else {
                update.supersede(known)
            }
            return again(fetch)
        }
        val stale = if (isServerError(response.status)) staleAfterError() else null
        if (stale != null) {
            fetch.end(Fetch.Outcome.FAILED)
            return stale.also { response.body.source.discard() }
        }
        response.transfer.cacheStatus = CacheStatus.MISS
        val mayStore = !policy.forbidsStoring && (isWholeGet || response.status == 200)
        return if (request.method == "HEAD") update.afterHead(known) else update.afterGet(known, mayStore)
    }

    /** Of a response that a network interceptor made or fetched elsewhere, the route and credentials are unknown. */
    private fun isOwnAnswer(response: ResponseHead): Boolean {
        val attempt = call.latest ?: return link.mockId != null && response.transfer.sentHead != null
        return response.transfer === attempt.head?.transfer && scope.includes(attempt.route)
    }

    private suspend fun afterNotModified(fresh: CacheEntry, notModified: ResponseHead): StreamedResponse? {
        val served = serve(fresh, CacheStatus.REVALIDATED, notModified.transfer) ?: return null
        // They are this caller's, though they are not stored.
        val headers = served.headers.newBuilder()
        notModified.headers.all("Set-Cookie").forEach { headers.append("Set-Cookie", it) }
        return served.withHeaders(headers.build()).after(notModified.history)
    }

    /** Asks for the body itself, since the store lacks the one that the server has confirmed. */
    private suspend fun again(first: Fetch): StreamedResponse {
        entry = null
        val fetch = first.takeUnless { it.hasEnded } ?: entries.fetches.begin(scope.urlKey, shareKey = null)
        return fromServer(checkNotNull(fetch))
    }

    private suspend fun staleAfter(failure: Throwable): StreamedResponse? =
        if (failure is HttpException && failure.isOutage) staleAfterError() else null

    private val HttpException.isOutage get() = isPassing || kind == HttpException.Kind.CIRCUIT_OPEN

    private suspend fun staleAfterError(): StreamedResponse? =
        entry?.takeIf { policy.allowsAfterError(it.stored, entries.now()) }?.let { serve(it, CacheStatus.STALE) }

    private suspend fun serve(found: CacheEntry, status: CacheStatus, transfer: Transfer? = null): StreamedResponse? {
        val stored = found.stored
        val range = checkNotNull(wantedRange(request.headers, stored))
        val wantsBody = request.method == "GET" && call.style != CallStyle.BACKGROUND
        val body = if (wantsBody) StoredSource.open(access, found, range) else ArraySource(ByteArray(0))
        if (body == null) return null.also { entry = null }
        // §4, §5.1.
        val age = stored.freshness.ageAt(entries.now()) / 1000
        val whole = stored.head.with(stored.head.headers.newBuilder().set("Age", age.toString()).build())
        val head = if (wantsBody && "Range" in request.headers) partialHead(whole, range, stored.body.length) else whole
        val served = ResponseHead(request, head, transfer ?: Transfer(call.threads))
        return fromCache(served, body.withProgressOf(request), status)
    }

    private companion object {
        const val MAX_LEADERS = 3
    }
}

/** The answer to an `only-if-cached` that found nothing (RFC 9111 §5.2.1.7). */
internal fun notCached(call: Call, request: Request): StreamedResponse {
    val head = ReceivedHead(HttpVersion.HTTP_1_1, 504, "Gateway Timeout", NO_HEADERS)
    return fromCache(ResponseHead(request, head, Transfer(call.threads)), ArraySource(ByteArray(0)), CacheStatus.MISS)
}

private fun fromCache(head: ResponseHead, body: BodySource, status: CacheStatus) = StreamedResponse(head, body).apply {
    transfer.cacheStatus = status
    transfer.isEndMarked = true
}
