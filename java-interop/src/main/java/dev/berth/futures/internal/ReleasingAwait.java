package dev.berth.futures.internal;

import java.util.concurrent.CompletableFuture;
import kotlin.ResultKt;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.intrinsics.IntrinsicsKt;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Gives a coroutine something that must be closed. A plain await drops it unseen if a cancellation comes too. */
public final class ReleasingAwait<T> implements Continuation<T> {
    private final Continuation<? super T> caller;
    private final CompletableFuture<@Nullable Void> missed = new CompletableFuture<>();

    public ReleasingAwait(Continuation<? super T> caller) {
        this.caller = caller;
    }

    /** Runs {@code release} once it is certain that the coroutine will not get the value. */
    public void ifMissed(Runnable release) {
        missed.thenRun(release);
    }

    @Nullable Object await(CompletableFuture<T> value) {
        try {
            return FutureKt.await(value, this);
        } catch (Throwable failure) {
            missed.complete(null);
            throw failure;
        }
    }

    @Override
    public CoroutineContext getContext() {
        return caller.getContext();
    }

    @Override
    public void resumeWith(Object result) {
        try {
            ResultKt.throwOnFailure(result);
        } catch (Throwable failure) {
            missed.complete(null);
        }
        IntrinsicsKt.intercepted(caller).resumeWith(result);
    }
}
