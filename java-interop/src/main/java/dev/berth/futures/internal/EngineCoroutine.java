package dev.berth.futures.internal;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BiConsumer;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.ContinuationKt;
import kotlin.coroutines.CoroutineContext;
import kotlinx.coroutines.CompletableDeferred;
import kotlinx.coroutines.CompletableDeferredKt;
import kotlinx.coroutines.Job;
import kotlinx.coroutines.JobKt;
import org.jspecify.annotations.Nullable;

/**
 * Runs a suspending function of the engine. Unlike {@code async}, it reports a result even after it was cancelled,
 * so that the result can be released.
 */
public final class EngineCoroutine<T extends @Nullable Object> {
    private final Job job = JobKt.Job((Job) null);
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private final CoroutineContext context;
    private final BiConsumer<@Nullable T, @Nullable Throwable> onEnd;

    /** {@code onEnd} runs inside the engine. */
    public EngineCoroutine(CallbackExecutor callbacks, BiConsumer<@Nullable T, @Nullable Throwable> onEnd) {
        context = CallerContext.onThisThread().plus(callbacks.context()).plus(job);
        this.onEnd = onEnd;
    }

    public static <T extends @Nullable Object> T runBlocking(CallbackExecutor callbacks, SuspendingCall<T> work)
            throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interruption();
        }
        EngineCoroutine<T> coroutine = new EngineCoroutine<>(callbacks, (value, failure) -> {});
        coroutine.start(work);
        return coroutine.await(coroutine.outcome);
    }

    public void start(SuspendingCall<T> work) {
        ContinuationKt.<T>startCoroutine(work::call, new Ending());
    }

    public void cancel() {
        // Cancelling makes an exception, and every future comes here when it completes.
        if (!outcome.isDone()) {
            job.cancel((CancellationException) null);
        }
    }

    /** Blocks until the coroutine has ended, however it does. */
    public void join() {
        outcome.handle((value, failure) -> null).join();
    }

    /** Blocks for something that this coroutine completes. An interrupt cancels the coroutine. */
    public <R extends @Nullable Object> R await(CompletableFuture<R> result) throws IOException {
        try {
            return result.get();
        } catch (InterruptedException interrupt) {
            cancel();
            // The engine may be using the caller's array.
            join();
            Thread.currentThread().interrupt();
            throw interruption();
        } catch (ExecutionException wrapper) {
            Throwable failure = wrapper.getCause();
            if (failure instanceof RuntimeException) {
                throw (RuntimeException) failure;
            }
            if (failure instanceof Error) {
                throw (Error) failure;
            }
            throw failure instanceof IOException ? (IOException) failure : new IOException(failure);
        }
    }

    public static InterruptedIOException interruption() {
        return new InterruptedIOException("The thread was interrupted, which aborts the call");
    }

    /** With assertions enabled, a failure that crosses a suspension comes out as a copy with the coroutine's frames. */
    private static @Nullable Throwable original(@Nullable Throwable failure) {
        Throwable cause = failure == null ? null : failure.getCause();
        boolean isCopy = cause != null && cause.getClass() == failure.getClass()
                && Arrays.stream(failure.getStackTrace()).anyMatch(at -> at.getClassName().startsWith("_COROUTINE"));
        return isCopy ? cause : failure;
    }

    private final class Ending implements Continuation<T> {
        @Override
        public CoroutineContext getContext() {
            return context;
        }

        @Override
        public void resumeWith(Object result) {
            // Kotlin's Result is an Object to Java. A deferred gives it back its type, with no unchecked cast.
            CompletableDeferred<T> typed = CompletableDeferredKt.CompletableDeferred((Job) null);
            CompletableDeferredKt.completeWith(typed, result);
            Throwable failure = original(typed.getCompletionExceptionOrNull());
            T value = failure == null ? typed.getCompleted() : null;
            if (failure == null) {
                outcome.complete(value);
            } else {
                outcome.completeExceptionally(failure);
            }
            onEnd.accept(value, failure);
        }
    }
}
