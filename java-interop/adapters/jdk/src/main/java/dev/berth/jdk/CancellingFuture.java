package dev.berth.jdk;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** As with the JDK's client, cancelling a stage that is derived from this future cancels this future too. */
final class CancellingFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    private final Executor executor;
    private final Future<?> root;

    CancellingFuture(Executor executor) {
        this(executor, null);
    }

    private CancellingFuture(Executor executor, @Nullable Future<?> root) {
        this.executor = executor;
        this.root = root == null ? this : root;
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        boolean wasCancelled = super.cancel(mayInterruptIfRunning);
        if (wasCancelled && root != this) {
            root.cancel(mayInterruptIfRunning);
        }
        return wasCancelled;
    }

    @Override
    public Executor defaultExecutor() {
        return executor;
    }

    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        return new CancellingFuture<>(executor, root);
    }
}
