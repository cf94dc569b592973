package dev.berth.internal.time

import java.util.concurrent.ConcurrentHashMap
import kotlin.time.Duration

/** What has been learnt about servers. An entry holds for [lifetime], and beyond [maxSize] the oldest goes. */
internal class ExpiringMap<K : Any, V : Any>(
    private val maxSize: Int,
    private val lifetime: Duration,
    private val clock: Clock,
) {
    private class Entry<V>(val value: V, val expiresAt: Long)

    private val entries = ConcurrentHashMap<K, Entry<V>>()

    operator fun get(key: K): V? {
        val entry = entries[key] ?: return null
        if (clock.now() < entry.expiresAt) return entry.value
        entries.remove(key, entry)
        return null
    }

    @Synchronized
    operator fun set(key: K, value: V) {
        val now = clock.now()
        entries.values.removeAll { it.expiresAt <= now }
        entries[key] = Entry(value, now.after(lifetime))
        if (entries.size > maxSize) entries.entries.minByOrNull { it.value.expiresAt }?.let { entries.remove(it.key) }
    }
}
