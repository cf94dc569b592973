package dev.berth.engine

import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import dev.berth.pool.Mooring
import dev.berth.pool.Pool
import dev.berth.pool.Slots
import dev.berth.transport.Turn

/**
 * An attempt's slot, connection and turn. They are given back exactly once, whichever thread ends the attempt first;
 * what arrives after that is given back on arrival.
 */
internal class Lease(private val pool: Pool) {
    private var slot: Slots.Slot? = null
    private var mooring: Mooring? = null
    private var turn: Turn? = null
    private var isInStep = false
    private var hasEnded = false

    fun hold(slot: Slots.Slot) = holdOr(slot::release) { this.slot = slot }

    fun hold(mooring: Mooring) = holdOr({ pool.giveBack(mooring, null) }) { this.mooring = mooring }

    fun multiplex(streamLimit: Int) = slot?.multiplex(streamLimit)

    /** Under the lock, since an end just before has given the connection to someone else. */
    @Synchronized
    fun openTurn(open: () -> Turn): Turn = if (hasEnded) throw closedFault() else open().also { turn = it }

    /** Marks that a coroutine is working on the turn, so that no other thread may touch its buffers. */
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
            if (canFinish) turn?.finish() else turn?.abort(timedOut)
            turn?.let { head?.transfer?.trailers = it.trailers }
            val isKept = mooring?.let { pool.giveBack(it, head) } ?: false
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
