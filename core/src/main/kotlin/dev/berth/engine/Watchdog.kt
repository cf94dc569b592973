package dev.berth.engine

import dev.berth.message.Fault
import dev.berth.threads.Threads
import dev.berth.transport.Alarm
import dev.berth.transport.NEVER
import dev.berth.transport.SystemClock

/** Enforces the timeouts of all calls with one timer. Moving a timeout on costs a call nothing but a write. */
internal class Watchdog(private val threads: Threads) {
    // A list threaded through the watches themselves, since every call joins and leaves it.
    private var first: Watch? = null
    private val alarm = Alarm(threads.engineScope, SystemClock, ::patrol)

    fun add(watch: Watch) {
        synchronized(this) {
            watch.next = first
            first?.previous = watch
            first = watch
        }
        // After adding, so that either this or the closing client sees the other.
        watch.tripIfClientClosed()
        notice(watch)
    }

    @Synchronized
    fun remove(watch: Watch) {
        if (first === watch) first = watch.next else watch.previous?.next = watch.next
        watch.next?.previous = watch.previous
        watch.previous = null
        watch.next = null
    }

    /** To be called when [watch] may have become due sooner. */
    fun notice(watch: Watch) = alarm.ringBy(watch.due)

    fun tripThoseOfClosedClients() = watches().forEach(Watch::tripIfClientClosed)

    @Synchronized
    private fun watches(): List<Watch> = generateSequence(first) { it.next }.toList()

    private fun patrol(now: Long): Long {
        var next = NEVER
        for (watch in watches()) {
            val due = watch.due
            if (due <= now) expire(watch, watch.timeoutAt(now)) else next = minOf(next, due)
        }
        return next
    }

    /** A task for each, since ending a call reaches its listeners, and one that blocks must delay no other timeout. */
    private fun expire(watch: Watch, fault: Fault) = threads.runOnEngine { watch.trip(fault) }
}
