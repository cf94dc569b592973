package dev.berth.futures.internal;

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
public final class CallerContext {
    private static final ThreadLocal<@Nullable CoroutineContext> CURRENT = new ThreadLocal<>();

    private final CoroutineContext context;

    public CallerContext(Continuation<?> caller) {
        context = caller.getContext().minusKey(Job.Key).minusKey(ContinuationInterceptor.Key);
    }

    @FunctionalInterface
    public interface Code<T, E extends Exception> {
        T run() throws E;
    }

    public static CoroutineContext onThisThread() {
        CoroutineContext callerContext = CURRENT.get();
        return callerContext == null ? EmptyCoroutineContext.INSTANCE : callerContext;
    }

    public <T, E extends Exception> T around(Code<T, E> code) throws E {
        CoroutineContext outer = CURRENT.get();
        CURRENT.set(context);
        try {
            return code.run();
        } finally {
            CURRENT.set(outer);
        }
    }
}
