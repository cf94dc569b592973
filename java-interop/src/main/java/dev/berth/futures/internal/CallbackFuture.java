package dev.berth.futures.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A future whose async stages default to the client's executor: on two cores the JDK's starts a thread for each. */
public class CallbackFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    private final Executor callbacks;

    public CallbackFuture(Executor callbacks) {
        this.callbacks = callbacks;
    }

    @Override
    public final Executor defaultExecutor() {
        return callbacks;
    }

    @Override
    public final <U> CompletableFuture<U> newIncompleteFuture() {
        return new CallbackFuture<>(callbacks);
    }
}
