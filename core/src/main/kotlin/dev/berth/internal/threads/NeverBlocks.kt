package dev.berth.internal.threads

import kotlin.coroutines.AbstractCoroutineContextElement
import kotlin.coroutines.Continuation
import kotlin.coroutines.ContinuationInterceptor

/** Marks the interceptor of a caller that never blocks, and so may go on in the engine. */
internal interface NeverBlocks

/**
 * Lets a coroutine go on in whichever thread resumes it. It is no dispatcher, since an unconfined one would queue a
 * call behind the coroutine that is waiting for it.
 */
internal object InlineInterceptor :
    AbstractCoroutineContextElement(ContinuationInterceptor),
    ContinuationInterceptor,
    NeverBlocks {
    override fun <T> interceptContinuation(continuation: Continuation<T>): Continuation<T> =
        Continuation(continuation.context, continuation::resumeWith)
}
