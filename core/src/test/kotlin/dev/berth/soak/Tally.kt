package dev.berth.soak

import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger

/** Counts what happens, by name, from any thread. */
internal class Tally {
    private val counts = ConcurrentHashMap<String, AtomicInteger>()

    val names: Set<String> get() = counts.keys
    val total: Int get() = counts.values.sumOf { it.get() }

    operator fun get(name: String): Int = counts[name]?.get() ?: 0

    fun count(name: String) {
        counts.getOrPut(name, ::AtomicInteger).incrementAndGet()
    }

    override fun toString(): String = names.sorted().joinToString { "${get(it)} $it" }
}
