package dev.berth.internal.engine

import dev.berth.internal.connection.HttpStream
import dev.berth.internal.http.Fault
import dev.berth.internal.pool.ConnectionPool
import dev.berth.internal.pool.PooledConnection
import dev.berth.internal.pool.Slots
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead

/**
 * An attempt's slot, connection and stream. They are given back exactly once, whichever thread ends the attempt first;
 * what arrives after that is given back on arrival.
 */
internal class ConnectionLease(private val pool: ConnectionPool) {
    private var slot: Slots.Slot? = null
    private var pooled: PooledConnection? = null
    private var stream: HttpStream? = null
    private var isInStep = false
    private var hasEnded = false

    fun hold(slot: Slots.Slot) = holdOr({ slot.release() }) { this.slot = slot }

    fun hold(pooled: PooledConnection) = holdOr({ pool.giveBack(pooled, null) }) { this.pooled = pooled }

    fun multiplex(streamLimit: Int) = slot?.multiplex(streamLimit)

    fun releaseSlot(): Boolean = synchronized(this) { slot }?.release() == true

    /** Under the lock, since an end just before has given the connection to someone else. */
    @Synchronized
    fun openStream(open: () -> HttpStream): HttpStream {
        if (hasEnded) throw closedFault()
        return open().also { stream = it }
    }

    /** Marks that a coroutine is working on the stream, so that no other thread may touch its buffers. */
    @Synchronized
    fun enterStep() {
        if (hasEnded) throw closedFault()
        if (isInStep) throw Fault(HttpException.Kind.CLOSED, "Two coroutines read one response at once")
        isInStep = true
    }

    @Synchronized
    fun leaveStep() {
        isInStep = false
    }

    /** Gives everything back. The connection is kept only on a [gentle] end between steps. */
    fun end(gentle: Boolean, head: ResponseHead?, timedOut: Boolean) {
        try {
            val canFinish = synchronized(this) {
                if (hasEnded) return
                hasEnded = true
                gentle && !isInStep
            }
            if (canFinish) stream?.finish() else stream?.abort(timedOut)
            stream?.let { head?.transfer?.trailers = it.trailers }
            val isKept = pooled?.let { pool.giveBack(it, head) } ?: false
            head?.transfer?.isConnectionKept = isKept
        } finally {
            // Last, so that the next call in line finds the connection parked. A caller whom another thread's abort
            // has just woken passes here too, so its call never ends before its slot is free.
            slot?.release()
        }
    }

    private inline fun holdOr(giveBack: () -> Unit, keep: () -> Unit) {
        synchronized(this) {
            if (!hasEnded) return keep()
        }
        giveBack()
        throw closedFault()
    }
}
