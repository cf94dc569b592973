package dev.berth.futures;

import dev.berth.message.InheritedContext;
import dev.berth.threads.ElasticPool;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import kotlin.coroutines.AbstractCoroutineContextElement;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import org.jspecify.annotations.Nullable;

/** Where a client's Java code runs. It travels in each call's context, since a request belongs to no client. */
final class Callbacks extends AbstractCoroutineContextElement implements Executor, InheritedContext {
    private static final CoroutineContext.Key<Callbacks> KEY = new CoroutineContext.Key<>() {};

    private final ElasticPool pool =
            new ElasticPool("berth.callback", Math.max(2, Runtime.getRuntime().availableProcessors()));
    private final @Nullable Executor given;
    private final boolean completesOnEngine;

    Callbacks(@Nullable Executor given, boolean completesOnEngine) {
        super(KEY);
        this.completesOnEngine = completesOnEngine;
        this.given = given;
    }

    /** Those of the call at hand. A request built here may also be sent by a Kotlin client, which has none. */
    static Callbacks of(Continuation<?> caller) {
        Callbacks callbacks = caller.getContext().get(KEY);
        if (callbacks == null) {
            callbacks = new Callbacks(null, false);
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
    void complete(Runnable completion, boolean hasWaited) {
        if (completesOnEngine && hasWaited) {
            completion.run();
        } else {
            execute(completion);
        }
    }

    void retire() {
        pool.retire();
    }
}
