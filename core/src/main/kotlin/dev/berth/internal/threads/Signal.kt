package dev.berth.internal.threads

import kotlinx.coroutines.suspendCancellableCoroutine
import java.util.concurrent.atomic.AtomicReference
import kotlin.coroutines.resume

/** Tells one waiter to look again at whatever it waits for. A signal with no waiter is kept for the next. */
internal class Signal {
    private val state = AtomicReference<Runnable?>()

    suspend fun await() {
        if (state.getAndSet(null) === RAISED) return
        suspendCancellableCoroutine { waiter ->
            val wake = Runnable { waiter.resume(Unit) }
            if (!state.compareAndSet(null, wake)) wake.run()
        }
    }

    fun raise() {
        state.getAndSet(RAISED)?.run()
    }

    private companion object {
        val RAISED = Runnable { }
    }
}
