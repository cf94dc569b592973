package dev.berth.internal.engine

import dev.berth.internal.http.Fault
import kotlinx.coroutines.Job
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job

/** A part of a call that the [TimeoutScheduler] ends at the call's deadline, or when its client closes. */
internal open class TimedOperation(val call: Call) {
    protected val scheduler: TimeoutScheduler = call.client.engine.scheduler

    @Volatile
    private var waiter: Job? = null

    /** Why it was ended from outside. This outranks whatever error that then causes. */
    @Volatile
    var fault: Fault? = null
        private set

    /** Its neighbours in the scheduler's list. */
    var previous: TimedOperation? = null
    var next: TimedOperation? = null

    open val due: Long get() = call.deadline

    open fun timeoutAt(now: Long): Fault = call.overdue()

    fun start() = scheduler.add(this)

    fun stop() = scheduler.remove(this)

    fun interrupt(reason: Fault) {
        synchronized(this) {
            if (fault != null) return
            fault = reason
        }
        stop()
        waiter?.cancel()
        onInterrupt()
    }

    fun interruptIfClientClosed() {
        if (call.client.isClosed) interrupt(clientClosedFault())
    }

    /**
     * Runs a wait that closing a socket would not end. It costs a child coroutine, so the plain path has none.
     * An interruption may discard the result, so [wait] must itself hand over whatever needs releasing.
     */
    suspend fun <T> interruptibly(wait: suspend () -> T): T = coroutineScope {
        val outer = waiter
        waiter = outer ?: coroutineContext.job
        try {
            fault?.let { throw it }
            wait()
        } finally {
            // A finished coroutine refers to its caller, and so to a response that must be free to be collected.
            waiter = outer
        }
    }

    protected open fun onInterrupt() = Unit
}
