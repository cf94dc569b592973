package dev.berth.chain

import dev.berth.message.Request

/**
 * Runs on the thread that starts a call, before the call moves to any other, so it can read that thread's locals, such
 * as a trace context or an MDC. What it throws reaches the caller, and nothing is sent.
 */
public fun interface CallHook {
    /** The request to send: [request], or a copy with more attributes or headers. It must keep the body. */
    public fun beforeCall(request: Request): Request
}

internal fun List<CallHook>.applyTo(request: Request): Request = try {
    fold(request) { given, hook ->
        hook.beforeCall(given).also { check(it.body === given.body) { "A CallHook cannot replace the request's body" } }
    }
} catch (failure: Throwable) {
    request.body?.release()
    throw failure
}
