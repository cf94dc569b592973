package dev.berth.futures.internal;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Refuses a step while the future of the one before it is still open. */
public final class OneAtATime {
    private final String name;
    private CompletableFuture<?> latest = CompletableFuture.completedFuture(null);

    public OneAtATime(String name) {
        this.name = name;
    }

    /** {@code step} runs under this lock, and must not block. */
    public synchronized <T extends @Nullable Object> CompletableFuture<T> start(Supplier<CompletableFuture<T>> step) {
        if (!latest.isDone()) {
            throw new IllegalStateException("Wait for one " + name + " to complete before starting the next");
        }
        CompletableFuture<T> started = step.get();
        latest = started;
        return started;
    }
}
