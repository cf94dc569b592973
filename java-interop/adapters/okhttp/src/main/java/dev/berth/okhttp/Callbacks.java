package dev.berth.okhttp;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;

/** Runs the user's callbacks as OkHttp does: on a thread that may block, and never inside the user's own call. */
final class Callbacks {
    /**
     * Set on each thread that the executor has been seen to use. A future usually completes on one, and then needs no
     * second hand-over. But its client may complete it on the engine, where reading a body would wait for ever.
     */
    private static final ThreadLocal<@Nullable Boolean> IS_EXECUTOR_THREAD = new ThreadLocal<>();

    private Callbacks() {}

    static <T> void whenComplete(
            CompletableFuture<T> future, Executor executor, BiConsumer<@Nullable T, @Nullable Throwable> action) {
        AtomicReference<@Nullable Thread> caller = new AtomicReference<>(Thread.currentThread());
        future.whenComplete((value, failure) -> {
            // A failure may come from inside cancel().
            if (failure == null && IS_EXECUTOR_THREAD.get() != null && caller.get() != Thread.currentThread()) {
                runReporting(() -> action.accept(value, null));
                return;
            }
            executor.execute(() -> {
                IS_EXECUTOR_THREAD.set(true);
                runReporting(() -> action.accept(value, failure));
            });
        });
        caller.set(null);
    }

    /** Android has no {@code failedFuture} before API 31. */
    static <T> CompletableFuture<T> failed(Throwable failure) {
        CompletableFuture<T> future = new CompletableFuture<>();
        future.completeExceptionally(failure);
        return future;
    }

    /** A future would swallow what {@code action} throws. */
    static void runReporting(Runnable action) {
        try {
            action.run();
        } catch (Throwable failure) {
            Thread thread = Thread.currentThread();
            thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
        }
    }

    /** {@code onResponse} may throw an IOException, which OkHttp only logs. */
    static void log(Request request, IOException failure) {
        Logger.getLogger(BerthCallFactory.class.getName())
                .log(Level.INFO, "Callback failure for a call to " + request.url().redact(), failure);
    }
}
