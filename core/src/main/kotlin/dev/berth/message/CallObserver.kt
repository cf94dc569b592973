package dev.berth.message

/**
 * Follows calls and their attempts, for tracing and metrics; see [CallSettings.observer]. In Java too it runs inline,
 * and in order for each call, so it must be quick and must not block. What it throws is ignored.
 */
public fun interface CallObserver {
    /**
     * A call begins, on the thread that starts it. An event stream, a download or a cache makes further calls on
     * other threads. To give those the caller's context, set an observer that holds it from a `CallHook`.
     */
    public fun onCall(request: Request): Call

    /** What an observer keeps for one call. One that is also a `CallListener` hears the call's events until its end. */
    public abstract class Call {
        /**
         * An attempt on the network begins: the first, or a redirect, resend or retry. It is sent with [headers], which
         * start as those of [request]. The attempt before it has ended, unless this is its hedge.
         */
        public open fun onAttempt(request: Request, headers: Headers.Builder): Attempt? = null

        /** The call is over, and so are its body and its attempts. This comes once, and last. */
        public open fun onEnd(head: ResponseHead?, failure: Throwable?): Unit = Unit
    }

    /** What an observer keeps for one attempt. */
    public fun interface Attempt {
        /** The attempt has failed, or its body has been read or given up. This comes once. */
        public fun onEnd(head: ResponseHead?, failure: Throwable?)
    }
}
