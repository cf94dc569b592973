package dev.berth.futures.internal;

import dev.berth.internal.threads.NeverBlocks;
import kotlin.coroutines.AbstractCoroutineContextElement;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.ContinuationInterceptor;
import kotlin.coroutines.CoroutineContext;

/**
 * Lets this module's coroutines, none of which blocks, go on in whichever thread resumes them. It is no dispatcher,
 * since an unconfined one would queue a call behind the coroutine that is waiting for it.
 */
public final class InlineInterceptor extends AbstractCoroutineContextElement
        implements ContinuationInterceptor, NeverBlocks {
    public static final InlineInterceptor INSTANCE = new InlineInterceptor();

    private InlineInterceptor() {
        super(ContinuationInterceptor.Key);
    }

    @Override
    public <T> Continuation<T> interceptContinuation(Continuation<? super T> continuation) {
        return new Continuation<>() {
            @Override
            public CoroutineContext getContext() {
                return continuation.getContext();
            }

            @Override
            public void resumeWith(Object result) {
                continuation.resumeWith(result);
            }
        };
    }

    @Override
    public void releaseInterceptedContinuation(Continuation<?> continuation) {
        // It holds nothing for them.
    }
}
