package dev.berth.internal.time

import java.util.concurrent.ConcurrentHashMap
import kotlin.time.Duration.Companion.minutes

/** State for up to 1,024 keys, such as origins. A new key drops those that have not been used for 10 minutes. */
internal class UsageTable<K : Any, V : Any>(private val create: (K) -> V) {
    private class Entry<V>(val value: V, @Volatile var usedAt: Long)

    private val entries = ConcurrentHashMap<K, Entry<V>>()

    fun inUse(now: Long): List<V> = entries.values.filter { now < it.usedAt.after(LIFETIME) }.map { it.value }

    fun use(key: K, now: Long): V = (entries[key] ?: add(key, now)).apply { usedAt = now }.value

    @Synchronized
    private fun add(key: K, now: Long): Entry<V> = entries.getOrPut(key) {
        entries.values.removeAll { it.usedAt.after(LIFETIME) <= now }
        if (entries.size >= MAX_SIZE) entries.entries.minByOrNull { it.value.usedAt }?.let { entries.remove(it.key) }
        Entry(create(key), now)
    }

    private companion object {
        const val MAX_SIZE = 1024
        val LIFETIME = 10.minutes
    }
}
