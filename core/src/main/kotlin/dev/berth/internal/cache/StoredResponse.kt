package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import java.net.InetAddress

/** A response as the cache keeps it. Times are milliseconds since 1970. */
internal data class StoredResponse(
    val head: ReceivedHead,
    val freshness: Freshness,
    /** The keyed hash of what its request had for the fields in `Vary`. */
    val variant: String,
    /** Where it came from, if the client dialled that itself. */
    val address: InetAddress?,
    val body: StoredBody,
) {
    val directives: CacheControl = CacheControl(head.headers)

    fun isSameAs(other: StoredResponse): Boolean =
        variant == other.variant && freshness.receivedAt == other.freshness.receivedAt && body.key == other.body.key
}

/** A short body is kept with its head, as [bytes]. A longer one is the value of a [key] of its own. */
internal class StoredBody(val length: Long, val bytes: ByteArray?, val key: String?) {
    constructor(bytes: ByteArray) : this(bytes.size.toLong(), bytes, null)
}
