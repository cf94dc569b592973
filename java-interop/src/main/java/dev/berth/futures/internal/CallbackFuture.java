package dev.berth.futures.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A future whose async stages default to the client's executor: on two cores the JDK's starts a thread for each.
 *
 * <p>A plain stage that is added to a finished future runs inside the adding. If each stage starts the next call, and
 * answers come at once, they would nest until the stack overflows. So beyond a depth a stage takes the executor, as it
 * would have after a slow answer.
 */
public class CallbackFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    private static final int MAX_DEPTH = 32;
    private static final ThreadLocal<int[]> DEPTH = new ThreadLocal<>() {
        @Override
        protected int[] initialValue() {
            return new int[1];
        }
    };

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

    @Override
    public <U extends @Nullable Object> CompletableFuture<U> thenApply(Function<? super T, ? extends U> action) {
        return stage(() -> super.thenApply(action), () -> thenApplyAsync(action, callbacks));
    }

    @Override
    public CompletableFuture<@Nullable Void> thenAccept(Consumer<? super T> action) {
        return stage(() -> super.thenAccept(action), () -> thenAcceptAsync(action, callbacks));
    }

    @Override
    public CompletableFuture<@Nullable Void> thenRun(Runnable action) {
        return stage(() -> super.thenRun(action), () -> thenRunAsync(action, callbacks));
    }

    @Override
    public <U extends @Nullable Object> CompletableFuture<U> thenCompose(
            Function<? super T, ? extends CompletionStage<U>> action) {
        return stage(() -> super.thenCompose(action), () -> thenComposeAsync(action, callbacks));
    }

    @Override
    public <U extends @Nullable Object> CompletableFuture<U> handle(
            BiFunction<? super T, Throwable, ? extends U> action) {
        return stage(() -> super.handle(action), () -> handleAsync(action, callbacks));
    }

    @Override
    public CompletableFuture<T> whenComplete(BiConsumer<? super T, ? super Throwable> action) {
        return stage(() -> super.whenComplete(action), () -> whenCompleteAsync(action, callbacks));
    }

    @Override
    public CompletableFuture<T> exceptionally(Function<Throwable, ? extends T> action) {
        return stage(() -> super.exceptionally(action),
                () -> handleAsync((value, failure) -> failure == null ? value : action.apply(failure), callbacks));
    }

    @Override
    public <U, V> CompletableFuture<V> thenCombine(
            CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> action) {
        return stage(() -> super.thenCombine(other, action), () -> thenCombineAsync(other, action, callbacks));
    }

    @Override
    public <U> CompletableFuture<@Nullable Void> thenAcceptBoth(
            CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> action) {
        return stage(() -> super.thenAcceptBoth(other, action), () -> thenAcceptBothAsync(other, action, callbacks));
    }

    @Override
    public CompletableFuture<@Nullable Void> runAfterBoth(CompletionStage<?> other, Runnable action) {
        return stage(() -> super.runAfterBoth(other, action), () -> runAfterBothAsync(other, action, callbacks));
    }

    @Override
    public <U> CompletableFuture<U> applyToEither(CompletionStage<? extends T> other, Function<? super T, U> action) {
        return stage(() -> super.applyToEither(other, action), () -> applyToEitherAsync(other, action, callbacks));
    }

    @Override
    public CompletableFuture<@Nullable Void> acceptEither(
            CompletionStage<? extends T> other, Consumer<? super T> action) {
        return stage(() -> super.acceptEither(other, action), () -> acceptEitherAsync(other, action, callbacks));
    }

    @Override
    public CompletableFuture<@Nullable Void> runAfterEither(CompletionStage<?> other, Runnable action) {
        return stage(() -> super.runAfterEither(other, action), () -> runAfterEitherAsync(other, action, callbacks));
    }

    /** For the bridge's own stages, which start no call and must not wait for the executor. */
    final void onEnd(BiFunction<? super T, Throwable, ?> action) {
        super.handle(action);
    }

    private static <S> S stage(Supplier<S> plain, Supplier<S> onExecutor) {
        int[] depth = DEPTH.get();
        try {
            return ++depth[0] > MAX_DEPTH ? onExecutor.get() : plain.get();
        } finally {
            depth[0]--;
        }
    }
}
