package dev.berth.message

import kotlinx.coroutines.MainCoroutineDispatcher
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext

/** The engine runs in its caller's coroutine, except on a UI thread, where Android forbids even non-blocking I/O. */
internal val CoroutineContext.isMainThread: Boolean get() = this[ContinuationInterceptor] is MainCoroutineDispatcher
