package dev.berth.futures.internal;

import dev.berth.message.ByteSink;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.Function;
import kotlin.ResultKt;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.EmptyCoroutineContext;
import kotlinx.coroutines.InterruptibleKt;
import kotlinx.coroutines.flow.Flow;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Lets a coroutine of the engine wait for Java code that may block, without lending it a thread. */
public final class UserCode {
    private UserCode() {}

    /** Blocking work with no result. */
    @FunctionalInterface
    public interface Action {
        void run() throws IOException;
    }

    /** Suspends {@code caller} until {@code action} has run on the executor. */
    public static @Nullable Object run(CallbackExecutor callbacks, Action action, Continuation<? super Unit> caller) {
        return FutureKt.await(UserCode.<Unit>start(callbacks, () -> {
            action.run();
            return CompletableFuture.completedFuture(Unit.INSTANCE);
        }), caller);
    }

    /** Collects {@code items}, and waits for {@code action} to take each on the executor. */
    public static <T extends @Nullable Object> SuspendingCall<Unit> forEach(
            CallbackExecutor callbacks, Flow<T> items, Consumer<? super T> action) {
        return caller -> items.collect((item, emitter) -> run(callbacks, () -> action.accept(item), emitter), caller);
    }

    public static ByteSink sinkOf(CallbackExecutor callbacks, OutputStream output) {
        Objects.requireNonNull(output, "output");
        return (bytes, offset, length, caller) -> run(callbacks, () -> output.write(bytes, offset, length), caller);
    }

    /** Runs {@code code} on the thread of {@code caller}, whose cancellation interrupts it. */
    public static <T> @Nullable Object interruptibly(Callable<T> code, Continuation<? super T> caller) {
        return InterruptibleKt.<T>runInterruptible(EmptyCoroutineContext.INSTANCE, () -> {
            try {
                return code.call();
            } catch (Exception failure) {
                // Kotlin's function types declare nothing, and this throws the checked exception as it is.
                ResultKt.throwOnFailure(ResultKt.createFailure(failure));
                throw new AssertionError(failure);
            }
        }, caller);
    }

    public static <T extends @Nullable Object> CompletableFuture<T> start(
            CallbackExecutor callbacks, Callable<? extends CompletionStage<T>> code) {
        CompletableFuture<T> result = new CompletableFuture<>();
        start(callbacks, result, code, Function.identity());
        return result;
    }

    /**
     * Runs {@code code} on the executor, and completes {@code result} as its stage does. Cancelling the result
     * interrupts the code and cancels the stage, and waits for neither.
     */
    public static <T extends @Nullable Object, R extends @Nullable Object> void start(
            CallbackExecutor callbacks,
            CompletableFuture<R> result,
            Callable<? extends CompletionStage<T>> code,
            Function<T, R> convert) {
        FutureTask<CompletionStage<T>> task = new FutureTask<>(() -> {
            CompletionStage<T> stage = Objects.requireNonNull(code.call(), "A callback returned null, not a stage");
            if (stage instanceof CompletableFuture && !stage.toCompletableFuture().isDone()) {
                onCancel(result, () -> callbacks.execute(() -> stage.toCompletableFuture().cancel(false)));
            }
            return stage;
        });
        onCancel(result, () -> task.cancel(true));
        callbacks.execute(() -> {
            task.run();
            try {
                task.get().thenApply(convert).whenComplete((value, failure) -> {
                    if (failure == null) {
                        result.complete(value);
                    } else {
                        fail(result, failure);
                    }
                });
            } catch (CancellationException cancelled) {
                // The interrupt was meant for the task, not for whatever this thread does next.
                Thread.interrupted();
            } catch (ExecutionException | InterruptedException | RuntimeException failure) {
                fail(result, failure);
            }
        });
    }

    public static void onCancel(CompletableFuture<?> future, Runnable action) {
        future.whenComplete((value, failure) -> {
            if (future.isCancelled()) {
                action.run();
            }
        });
    }

    private static void fail(CompletableFuture<?> result, Throwable failure) {
        Throwable cause = failure;
        while ((cause instanceof CompletionException || cause instanceof ExecutionException)
                && cause.getCause() != null) {
            cause = cause.getCause();
        }
        // CancellationException is kept for the caller's own cancelling.
        result.completeExceptionally(cause instanceof CancellationException
                ? new IOException("A stage that a callback depended on was cancelled", cause)
                : cause);
    }
}
