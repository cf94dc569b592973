package dev.berth.cache

import dev.berth.internal.cache.Record
import dev.berth.message.Url
import java.time.Instant

/** What a cache held for one URL and one user when it was listed. */
public class CachedResource internal constructor(@get:JvmSynthetic internal val key: String, record: Record) {
    /** Without user info or fragment. */
    public val url: Url = Url(record.label.url)

    /** The `cachePartition` that it was fetched with. */
    public val partition: String? = record.label.partition

    /** The bytes of its bodies, as they came: one body for each variant. */
    public val size: Long = record.variants.sumOf { it.body.length }

    /** When its newest variant was received or confirmed. */
    public val receivedAt: Instant = Instant.ofEpochMilli(record.variants.maxOf { it.freshness.receivedAt })

    /** The URL without secrets. */
    override fun toString(): String = url.redacted()
}
