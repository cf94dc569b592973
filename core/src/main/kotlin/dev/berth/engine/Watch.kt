package dev.berth.engine

import dev.berth.message.Fault
import kotlinx.coroutines.Job
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job

/** A stretch of a call that the [Watchdog] can end from outside: at the call's deadline, or when its client closes. */
internal open class Watch(protected val call: Call) {
    protected val watchdog: Watchdog = call.tenant.engine.watchdog

    @Volatile
    private var waiter: Job? = null

    /** Why it was ended from outside. This outranks whatever error that then causes. */
    @Volatile
    var fault: Fault? = null
        private set

    /** Its neighbours in the watchdog's list. */
    var previous: Watch? = null
    var next: Watch? = null

    open val due: Long get() = call.deadline

    open fun timeoutAt(now: Long): Fault = call.overdue()

    fun start() = watchdog.add(this)

    fun stop() = watchdog.remove(this)

    fun trip(reason: Fault) {
        synchronized(this) {
            if (fault != null) return
            fault = reason
        }
        stop()
        waiter?.cancel()
        onTrip()
    }

    fun tripIfClientClosed() {
        if (call.tenant.isClosed) trip(clientClosedFault())
    }

    /**
     * Runs a wait that closing a socket would not end. It costs a child coroutine, so the plain path has none.
     * A trip may discard the result, so [wait] must itself hand over whatever needs releasing.
     */
    suspend fun <T> interruptibly(wait: suspend () -> T): T = coroutineScope {
        waiter = coroutineContext.job
        fault?.let { throw it }
        wait()
    }

    protected open fun onTrip() = Unit
}
