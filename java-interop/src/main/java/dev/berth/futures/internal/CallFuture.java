package dev.berth.futures.internal;

import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/** The future of a coroutine. It completes outside the engine, and ending it from outside cancels the coroutine. */
public final class CallFuture<T extends @Nullable Object, R extends @Nullable Object> extends CallbackFuture<R> {
    private final CallbackExecutor callbacks;
    private final EngineCoroutine<T> coroutine;
    private final Function<T, R> present;
    private final Consumer<@Nullable T> release;
    private final AtomicReference<@Nullable Runnable> delivery = new AtomicReference<>();
    private final CompletableFuture<@Nullable Void> joinersMayWake = new CompletableFuture<>();
    private volatile boolean hasStarted;
    private volatile boolean isJoined;
    private volatile boolean isAborted;

    private CallFuture(CallbackExecutor callbacks, Function<T, R> present, Consumer<@Nullable T> release) {
        super(callbacks);
        this.callbacks = callbacks;
        this.present = present;
        this.release = release;
        coroutine = new EngineCoroutine<>(callbacks, this::arrive);
    }

    public static <T extends @Nullable Object> CompletableFuture<T> of(
            CallbackExecutor callbacks, SuspendingCall<T> work) {
        return of(callbacks, work, Function.identity(), unclaimed -> {});
    }

    public static CompletableFuture<@Nullable Void> ofVoid(CallbackExecutor callbacks, SuspendingCall<Unit> work) {
        return CallFuture.<Unit, @Nullable Void>of(callbacks, work, unit -> null, unit -> {});
    }

    /** {@code release} gets a result that came too late, or null after a failure. */
    public static <T extends @Nullable Object, R extends @Nullable Object> CompletableFuture<R> of(
            CallbackExecutor callbacks, SuspendingCall<T> work, Function<T, R> present, Consumer<@Nullable T> release) {
        CallFuture<T, R> future = new CallFuture<>(callbacks, present, release);
        // This also catches the ways of ending a future that pass none of the overrides, such as completeAsync.
        future.onEnd((value, failure) -> {
            future.abort();
            return future.joinersMayWake.complete(null);
        });
        future.coroutine.start(work);
        future.hasStarted = true;
        return future;
    }

    // These abort first, since dependent stages run before the super method returns, and may block.

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        abort();
        return super.cancel(mayInterruptIfRunning);
    }

    @Override
    public boolean complete(R value) {
        abort();
        return super.complete(value);
    }

    @Override
    public boolean completeExceptionally(Throwable failure) {
        Objects.requireNonNull(failure, "failure");
        abort();
        return super.completeExceptionally(failure);
    }

    /** A thread that waits anyway takes the result straight from the engine, which saves the hop to the executor. */
    @Override
    public R join() {
        if (!isDone()) {
            isJoined = true;
            joinersMayWake.join();
            deliverToJoiner();
        }
        return super.join();
    }

    @Override
    public R get() throws InterruptedException, ExecutionException {
        if (!isDone()) {
            isJoined = true;
            try {
                joinersMayWake.get();
            } catch (InterruptedException interrupt) {
                joinersMayWake.thenRunAsync(this::deliver, callbacks);
                throw interrupt;
            }
            deliverToJoiner();
        }
        return super.get();
    }

    private void deliverToJoiner() {
        boolean hasUserStages = getNumberOfDependents() > 1;
        if (hasUserStages) {
            callbacks.execute(this::deliver);
        } else {
            deliver();
        }
    }

    private void abort() {
        isAborted = true;
        coroutine.cancel();
    }

    private void arrive(@Nullable T value, @Nullable Throwable failure) {
        if (failure != null) {
            release.accept(null);
        }
        if (isAborted) {
            if (failure == null) {
                release.accept(value);
            }
            return;
        }
        delivery.set(() -> {
            if (failure != null) {
                super.completeExceptionally(failure);
            } else if (!super.complete(present.apply(value))) {
                release.accept(value);
            }
        });
        joinersMayWake.complete(null);
        if (!isJoined || isDone()) {
            callbacks.complete(this::deliver, hasStarted);
        }
    }

    private void deliver() {
        Runnable pending = delivery.getAndSet(null);
        if (pending != null) {
            pending.run();
        }
    }
}
