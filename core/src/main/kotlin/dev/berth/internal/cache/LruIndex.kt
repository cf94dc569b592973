package dev.berth.internal.cache

import dev.berth.internal.settings.requireAtLeast

/** The sizes of a store's values in the order of their use, and the room that its drafts take. */
internal class LruIndex(val maxBytes: Long) {
    private var sizes = byUse()
    private var draftBytes = 0L

    @Volatile
    var bytes: Long = 0
        private set

    init {
        maxBytes.requireAtLeast(1, "maxBytes")
    }

    /** Makes [key] the most recently used, and returns the keys that must go to make room for it. */
    @Synchronized
    fun use(key: String, size: Long): List<String> {
        val growth = size - (sizes.put(key, size) ?: 0)
        if (growth == 0L) return emptyList()
        bytes += growth
        return trim()
    }

    @Synchronized
    fun forget(key: String) {
        bytes -= sizes.remove(key) ?: 0
    }

    @Synchronized
    fun keys(): Set<String> = sizes.keys.toSet()

    /** Adds those of [found] that are unknown, oldest first, as older than all that are known. Returns as [use]. */
    @Synchronized
    fun addOlder(found: Map<String, Long>): List<String> {
        sizes = found.filterTo(byUse()) { it.key !in sizes }.apply { putAll(sizes) }
        bytes = sizes.values.sum()
        return trim()
    }

    /** Drafts evict nothing, since they may never be committed. Together they may take as much room again. */
    @Synchronized
    fun reserve(count: Long): Boolean = (count <= maxBytes - draftBytes).also { if (it) draftBytes += count }

    @Synchronized
    fun release(count: Long) {
        draftBytes -= count
    }

    private fun byUse() = LinkedHashMap<String, Long>(16, 0.75f, true)

    private fun trim() = buildList { while (bytes > maxBytes) add(sizes.keys.first().also(::forget)) }
}
