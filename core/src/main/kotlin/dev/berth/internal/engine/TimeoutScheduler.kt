package dev.berth.internal.engine

import dev.berth.internal.http.Fault
import dev.berth.internal.threads.Threads
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.time.NEVER

/** Enforces the timeouts of all calls with one timer. Moving a timeout on costs a call nothing but a write. */
internal class TimeoutScheduler(private val threads: Threads) {
    // A list threaded through the operations themselves, since every call joins and leaves it.
    private var first: TimedOperation? = null
    private val timer = ExpiryTimer(threads.engineScope, threads.clock, ::expireDue)

    fun add(operation: TimedOperation) {
        synchronized(this) {
            operation.next = first
            first?.previous = operation
            first = operation
        }
        // After adding, so that either this or the closing client sees the other.
        operation.interruptIfClientClosed()
        notice(operation)
    }

    @Synchronized
    fun remove(operation: TimedOperation) {
        if (first === operation) first = operation.next else operation.previous?.next = operation.next
        operation.next?.previous = operation.previous
        operation.previous = null
        operation.next = null
    }

    /** To be called when [operation] may have become due sooner. */
    fun notice(operation: TimedOperation) = timer.runBy(operation.due)

    fun interruptThoseOfClosedClients() = operations().forEach(TimedOperation::interruptIfClientClosed)

    @Synchronized
    fun operations(): List<TimedOperation> = generateSequence(first) { it.next }.toList()

    private fun expireDue(now: Long): Long {
        var next = NEVER
        for (operation in operations()) {
            val due = operation.due
            if (due <= now) expire(operation, operation.timeoutAt(now)) else next = minOf(next, due)
        }
        return next
    }

    /** A task for each, since ending a call reaches its listeners, and one that blocks must delay no other timeout. */
    private fun expire(operation: TimedOperation, fault: Fault) = threads.runOnEngine { operation.interrupt(fault) }
}
