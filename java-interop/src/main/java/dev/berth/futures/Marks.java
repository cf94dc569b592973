package dev.berth.futures;

import kotlin.coroutines.Continuation;
import kotlin.coroutines.ContinuationInterceptor;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.EmptyCoroutineContext;
import kotlinx.coroutines.Job;
import org.jspecify.annotations.Nullable;

/**
 * Carries what the engine has noted in a coroutine's context through Java code, and into the calls which that code
 * starts on its thread. The calls of a token source are marked so, and would otherwise wait for their own token.
 */
final class Marks {
    private static final ThreadLocal<@Nullable CoroutineContext> CURRENT = new ThreadLocal<>();

    private final CoroutineContext context;

    Marks(Continuation<?> caller) {
        context = caller.getContext().minusKey(Job.Key).minusKey(ContinuationInterceptor.Key);
    }

    @FunctionalInterface
    interface Code<T, E extends Exception> {
        T run() throws E;
    }

    static CoroutineContext onThisThread() {
        CoroutineContext marks = CURRENT.get();
        return marks == null ? EmptyCoroutineContext.INSTANCE : marks;
    }

    <T, E extends Exception> T around(Code<T, E> code) throws E {
        CoroutineContext outer = CURRENT.get();
        CURRENT.set(context);
        try {
            return code.run();
        } finally {
            CURRENT.set(outer);
        }
    }
}
