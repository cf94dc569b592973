package dev.berth.internal.threads

import dev.berth.internal.platform.mayTouchSocketsHere
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.MainCoroutineDispatcher
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.withContext
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.coroutines.AbstractCoroutineContextElement
import kotlin.coroutines.Continuation
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.intrinsics.COROUTINE_SUSPENDED
import kotlin.coroutines.intrinsics.createCoroutineUnintercepted
import kotlin.coroutines.intrinsics.intercepted
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn
import kotlin.coroutines.resume
import kotlin.coroutines.startCoroutine

// The three ways in which a coroutine changes threads: into the engine, back out to user code, and aside to block.

/**
 * Runs [block] on the engine, as part of the caller's job. It differs from `withContext` in two ways. It begins on
 * this thread where that may touch a socket, which saves waking a loop. And it never drops a result for a cancellation,
 * so what was read or opened reaches the one who must release it.
 */
internal suspend fun <T> Threads.onEngine(block: suspend () -> T): T = enter(mayBeginHere = true, block)

/**
 * As [onEngine], for a whole call. A loop that is awake is left to begin it, since that costs no wake-up and keeps the
 * sockets with one thread.
 */
internal suspend fun <T> Threads.callOnEngine(block: suspend () -> T): T = enter(!isAnotherLoopAwake, block)

private suspend inline fun <T> Threads.enter(mayBeginHere: Boolean, noinline block: suspend () -> T): T {
    val interceptor = currentCoroutineContext()[ContinuationInterceptor]
    if (interceptor === engine) return block()
    val beginsHere = mayBeginHere && interceptor !is MainCoroutineDispatcher && mayTouchSocketsHere()
    return suspendCoroutineUninterceptedOrReturn { caller ->
        val completion = ReturnToCaller(this, caller, interceptor)
        if (beginsHere) completion.beginHere(block) else completion.beginOnEngine(block)
    }
}

/** Runs user code that suspends, such as an interceptor, where the caller of [onEngine] would have run it. */
internal suspend fun <T> inCallersContext(block: suspend () -> T): T {
    val context = currentCoroutineContext()
    val threads = Threads.of(context)
    val caller = context[CallerDispatcher]
    return when {
        threads == null || caller == null -> block()
        caller.interceptor == null -> withContext(threads.worker) { block() }
        caller.interceptor.changesThread(context) -> withContext(caller.interceptor) { block() }
        else -> withContext(threads.worker) { withContext(caller.interceptor) { block() } }
    }
}

/** Runs work that blocks, such as reading a file. */
internal suspend fun <T> onWorker(block: suspend CoroutineScope.() -> T): T =
    withContext((Threads.of(currentCoroutineContext()) ?: Threads.TRANSIENT).worker, block)

/** Runs [action] on the engine as soon as [job] is cancelled, however busy its own thread is, until this is closed. */
internal fun Threads.onCancellation(job: Job?, action: Runnable): AutoCloseable {
    val child = Job(job)
    child.invokeOnCompletion { cause -> if (cause != null) runOnEngine(action) }
    return AutoCloseable { child.complete() }
}

private class CallerDispatcher(val interceptor: ContinuationInterceptor?) :
    AbstractCoroutineContextElement(CallerDispatcher) {
    companion object : CoroutineContext.Key<CallerDispatcher>
}

private class ReturnToCaller<T>(
    private val threads: Threads,
    private val caller: Continuation<T>,
    private val interceptor: ContinuationInterceptor?,
) : Continuation<T> {
    override val context: CoroutineContext = when (interceptor) {
        is NeverBlocks -> caller.context.minusKey(CallerDispatcher) + threads.engine
        else -> caller.context + CallerDispatcher(interceptor) + threads.engine
    }

    /** Set by the block's end or the caller's suspending, whichever is first. The other then passes the result on. */
    private val isOneDone = AtomicBoolean()
    private var result: Result<T>? = null

    /** `startCoroutineUninterceptedOrReturn` does this too, but does not link against Ktor 2.3's stdlib. */
    fun beginHere(block: suspend () -> T): Any? {
        block.createCoroutineUnintercepted(this).resume(Unit)
        return if (isOneDone.getAndSet(true)) checkNotNull(result).getOrThrow() else COROUTINE_SUSPENDED
    }

    fun beginOnEngine(block: suspend () -> T): Any {
        isOneDone.set(true)
        block.startCoroutine(this)
        return COROUTINE_SUSPENDED
    }

    override fun resumeWith(result: Result<T>) {
        this.result = result
        if (isOneDone.getAndSet(true)) resumeCaller(result)
    }

    /** A caller that would go on in whichever thread resumes it gets a worker, since its code may block. */
    private fun resumeCaller(result: Result<T>) = when {
        interceptor is NeverBlocks -> caller.resumeWith(result)
        interceptor === threads.defaultCallers.dispatcher -> threads.defaultCallers.add { dispatchCaller(result) }
        interceptor?.changesThread(caller.context) == true -> dispatchCaller(result)
        else -> threads.runOnWorker { dispatchCaller(result) }
    }

    private fun dispatchCaller(result: Result<T>) = caller.intercepted().resumeWith(result)
}

private fun ContinuationInterceptor.changesThread(context: CoroutineContext): Boolean =
    this is CoroutineDispatcher && isDispatchNeeded(context)
