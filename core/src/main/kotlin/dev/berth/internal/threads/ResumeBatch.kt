package dev.berth.internal.threads

import kotlinx.coroutines.CoroutineDispatcher
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.coroutines.EmptyCoroutineContext

/**
 * Resumes the callers on [dispatcher] together, since waking one of its threads for each costs more than a small call's
 * parsing. A loop dispatches one task for all that it has finished, and that task dispatches each caller in turn, so
 * one that blocks holds up no other.
 */
internal class ResumeBatch(val dispatcher: CoroutineDispatcher) {
    private val resumptions = ConcurrentLinkedQueue<Runnable>()
    private val isDue = AtomicBoolean()
    private val handOver = Runnable {
        if (resumptions.size == 1) resumeAll() else dispatcher.dispatch(EmptyCoroutineContext, ::resumeAll)
    }

    /** [resumption] only dispatches its caller, and runs none of the caller's code. */
    fun add(resumption: Runnable) {
        val loop = EventLoop.current() ?: return resumption.run()
        resumptions += resumption
        if (!isDue.get() && isDue.compareAndSet(false, true)) loop.afterTasks(handOver)
    }

    private fun resumeAll() {
        isDue.set(false)
        while (true) runReporting(resumptions.poll() ?: return)
    }
}
