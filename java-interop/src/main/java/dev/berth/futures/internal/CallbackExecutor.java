package dev.berth.futures.internal;

import dev.berth.bridge.Bridge;
import dev.berth.bridge.CallbackPool;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import org.jspecify.annotations.Nullable;

/** Where a client's Java code runs. It travels in each call's context, since a request belongs to no client. */
public final class CallbackExecutor implements Executor {
    private final CallbackPool pool =
            Bridge.newCallbackPool("berth.callback", Math.max(2, Runtime.getRuntime().availableProcessors()));
    private final CoroutineContext context = Bridge.carrying(this).plus(Bridge.INLINE);
    private final @Nullable Executor given;
    private final boolean completesOnEngine;

    public CallbackExecutor(@Nullable Executor given, boolean completesOnEngine) {
        this.completesOnEngine = completesOnEngine;
        this.given = given;
    }

    /** Those of the call at hand. A request built here may also be sent by a Kotlin client, which has none. */
    public static CallbackExecutor of(Continuation<?> caller) {
        CallbackExecutor callbacks = (CallbackExecutor) Bridge.executorIn(caller.getContext());
        if (callbacks == null) {
            callbacks = new CallbackExecutor(null, false);
            callbacks.retire();
        }
        return callbacks;
    }

    /** Never throws, and never runs {@code task} before returning on this thread, which may be the engine's. */
    @Override
    public void execute(Runnable task) {
        if (given == null) {
            pool.execute(task);
            return;
        }
        AtomicReference<@Nullable Thread> submitter = new AtomicReference<>(Thread.currentThread());
        try {
            given.execute(() -> {
                if (submitter.get() == Thread.currentThread()) {
                    pool.execute(task);
                } else {
                    task.run();
                }
            });
        } catch (RuntimeException rejection) {
            pool.execute(task);
        } finally {
            submitter.set(null);
        }
    }

    /** Runs the completion of a future. One that needed no wait takes the executor, or a loop of calls would nest. */
    public void complete(Runnable completion, boolean hasWaited) {
        if (completesOnEngine && hasWaited) {
            completion.run();
        } else {
            execute(completion);
        }
    }

    CoroutineContext context() {
        return context;
    }

    public CallbackPool pool() {
        return pool;
    }

    public void retire() {
        pool.retire();
    }
}
