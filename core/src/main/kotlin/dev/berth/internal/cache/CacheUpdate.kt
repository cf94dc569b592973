package dev.berth.internal.cache

import dev.berth.message.NO_HEADERS
import dev.berth.message.ReceivedHead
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
        val key = keyFor(fresh.head)
        access.perform {
            if (key != null) put(CacheEntry(key, fresh), fetch)
            if (key != known.key && isSuperseded(known)) drop(known, keepsBody = key != null)
        }
        fetch.end(if (key != null && isShareable(fresh)) Fetch.Outcome.STORED else Fetch.Outcome.UNSHAREABLE)
        return CacheEntry(key ?: known.key, fresh)
    }

    /** RFC 9111 §4.3.5. */
    suspend fun afterHead(known: CacheEntry?): StreamedResponse {
        when {
            known == null || response.status >= 500 -> Unit
            describes(response.received, known.stored) -> freshen(known)
            isSuperseded(known) -> access.perform { drop(known) }
        }
        fetch.end(Fetch.Outcome.UNSHAREABLE)
        return response
    }

    /** The response, with a body that is stored as it is read if it may be. */
    suspend fun afterGet(known: CacheEntry?, mayStore: Boolean): StreamedResponse {
        // A server's error says nothing against what it sent before.
        if (known != null && response.status < 500 && isSuperseded(known)) access.perform { drop(known) }
        val head = storablePart(response.received)
        // RFC 9111 §3.3: a body that only the connection's end delimits may have been cut.
        val key = keyFor(head)?.takeIf { mayStore && response.transfer.isEndMarked && isStorable(response.received) }
            ?: return response.also { fetch.end(Fetch.Outcome.UNSHAREABLE) }
        val pending = stored(head, StoredBody(ByteArray(0)))
        if (!isShareable(pending)) fetch.dismissFollowers()
        val source = StoringSource(response.body.source, access, scope.urlKey, fetch) { body, writer ->
            put(CacheEntry(key, pending.copy(body = body)), fetch, writer)
        }
        return StreamedResponse(response, source.start())
    }

    private fun keyFor(head: ReceivedHead): String? =
        if (hasKnownSource && isStorable(head)) scope.keyFor(head, response.request) else null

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
