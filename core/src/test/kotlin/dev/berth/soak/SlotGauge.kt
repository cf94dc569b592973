package dev.berth.soak

import java.util.concurrent.atomic.AtomicInteger

/**
 * Finds how many calls were on connections to one origin at once, without the pool's counters. A call counts from
 * getting its connection to the end of its body. It must be one that nothing else ends, since a timeout frees the slot
 * before the call hears of it.
 */
internal class SlotGauge(calls: Int) {
    private val ticks = AtomicInteger()
    private val connectedAt = IntArray(calls)
    private val finishedAt = IntArray(calls)

    fun connected(number: Int) {
        connectedAt[number] = ticks.incrementAndGet()
    }

    fun finished(number: Int) {
        finishedAt[number] = ticks.incrementAndGet()
    }

    fun peakOf(way: Way): Int {
        val changes = IntArray(ticks.get() + 1)
        for (number in finishedAt.indices) {
            if (wayOf(number) != way || finishedAt[number] == 0) continue
            changes[connectedAt[number]]++
            changes[finishedAt[number]]--
        }
        var active = 0
        return changes.maxOf { change -> (active + change).also { active = it } }
    }
}
