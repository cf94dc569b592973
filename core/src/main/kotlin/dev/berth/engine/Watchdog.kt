package dev.berth.engine

import dev.berth.transport.Alarm
import dev.berth.transport.NEVER
import dev.berth.transport.SystemClock
import kotlinx.coroutines.CoroutineScope
import java.util.concurrent.ConcurrentHashMap

/** Enforces the timeouts of all calls with one timer. Moving a timeout on costs a call nothing but a write. */
internal class Watchdog(scope: CoroutineScope) {
    private val watches = ConcurrentHashMap.newKeySet<Watch>()
    private val alarm = Alarm(scope, SystemClock, ::patrol)

    fun add(watch: Watch) {
        watches += watch
        // After adding, so that either this or the closing client sees the other.
        watch.tripIfClientClosed()
        notice(watch)
    }

    fun remove(watch: Watch) {
        watches -= watch
    }

    /** To be called when [watch] may have become due sooner. */
    fun notice(watch: Watch) = alarm.ringBy(watch.due)

    fun tripThoseOfClosedClients() = watches.forEach(Watch::tripIfClientClosed)

    private fun patrol(now: Long): Long {
        var next = NEVER
        for (watch in watches) {
            val due = watch.due
            if (due <= now) watch.trip(watch.timeoutAt(now)) else next = minOf(next, due)
        }
        return next
    }
}
