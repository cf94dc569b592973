package dev.berth.message

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.MainCoroutineDispatcher
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext

/**
 * The engine runs in its caller's coroutine, with two exceptions. On a UI thread, Android forbids even non-blocking
 * I/O. And a caller with no dispatcher would be resumed on the selector's thread, and hold it with its own code.
 */
internal val CoroutineContext.isUnfitForIo: Boolean
    get() = this[ContinuationInterceptor].let {
        it == null || it === Dispatchers.Unconfined || it is MainCoroutineDispatcher
    }
