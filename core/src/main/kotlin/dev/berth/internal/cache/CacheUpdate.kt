package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import dev.berth.message.NO_HEADERS
import dev.berth.message.StreamedResponse
import java.net.InetSocketAddress

/** What a server's [response] changes in the cache. Each function ends the [fetch], or leaves that to the body. */
internal class CacheUpdate(
    private val access: StoreAccess,
    private val scope: RequestScope,
    private val fetch: Fetch,
    private val response: StreamedResponse,
    private val requestedAt: Long,
    private val hasKnownSource: Boolean,
) {
    private val receivedAt = access.entries.now()

    /** RFC 9111 §4.3.4: [known] with the response's headers. */
    suspend fun freshen(known: CacheEntry): CacheEntry {
        val fresh = stored(updated(known.stored.head, response.received), known.stored.body)
            .copy(address = known.stored.address)
        // A body that was sent to one user stays that user's, whatever is said of it later.
        val key = keyFor(fresh.head, mayBeShared = known.key == scope.sharedKey)
        access.perform {
            if (key != null) put(CacheEntry(key, fresh, scope.label), fetch)
            if (key != known.key && isSuperseded(known)) drop(known, keepsBody = key != null)
        }
        fetch.end(if (key != null && isShareable(fresh)) Fetch.Outcome.STORED else Fetch.Outcome.UNSHAREABLE)
        return CacheEntry(key ?: known.key, fresh, scope.label)
    }

    /** RFC 9111 §4.3.5. */
    suspend fun afterHead(known: CacheEntry?): StreamedResponse {
        when {
            known == null || response.status >= 500 -> Unit
            describes(response.received, known.stored) -> freshen(known)
            else -> supersede(known)
        }
        fetch.end(Fetch.Outcome.UNSHAREABLE)
        return response
    }

    /** The response, with a body that is stored as it is read if it may be. */
    suspend fun afterGet(known: CacheEntry?, mayStore: Boolean): StreamedResponse {
        // A server's error says nothing against what it sent before.
        if (known != null && response.status < 500) supersede(known)
        val head = storablePart(response.received)
        // RFC 9111 §3.3. The connection's end may have cut the body, or a network interceptor taken its start.
        val isWhole = response.transfer.isEndMarked && !response.body.isStarted
        val key = keyFor(head)?.takeIf { mayStore && isWhole && isStorable(response.received) }
            ?: return response.also { fetch.end(Fetch.Outcome.UNSHAREABLE) }
        val pending = stored(head, StoredBody(ByteArray(0)))
        if (!isShareable(pending)) fetch.dismissFollowers()
        val source = StoringSource(response.body.source, access, scope.urlKey, fetch) { body, writer ->
            put(CacheEntry(key, pending.copy(body = body), scope.label), fetch, writer)
        }
        return StreamedResponse(response, source.start())
    }

    suspend fun supersede(known: CacheEntry) {
        if (isSuperseded(known)) access.perform { drop(known) }
    }

    private fun keyFor(head: ReceivedHead, mayBeShared: Boolean = true): String? =
        if (hasKnownSource && isStorable(head)) scope.keyFor(head, response.request, mayBeShared) else null

    /** What one user was told does not outdate what is stored for all. */
    private fun isSuperseded(known: CacheEntry) = known.key == scope.ownKey

    private fun isShareable(stored: StoredResponse) =
        ReusePolicy(NO_HEADERS).reuseOf(stored, receivedAt) != Reuse.AFTER_VALIDATION

    private fun stored(head: ReceivedHead, body: StoredBody): StoredResponse {
        val dialled = response.transfer.connection?.takeIf { it.proxy == null }?.remoteAddress as? InetSocketAddress
        val freshness = Freshness.of(head, requestedAt, receivedAt)
        return StoredResponse(head, freshness, scope.variantOf(head), dialled?.address, body)
    }
}
