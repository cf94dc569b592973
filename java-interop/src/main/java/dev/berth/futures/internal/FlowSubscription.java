package dev.berth.futures.internal;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Hands a flow's items to a subscriber by the Reactive Streams rules. Its state is touched only by serial tasks. */
@NewerPlatform
public final class FlowSubscription<T> implements Flow.Subscription {
    private final Executor serial;
    private final EngineCoroutine<Unit> reader;
    private final CompletableFuture<@Nullable Void> completion;
    private final Consumer<Throwable> onThrow;

    /** Null after the last signal (§3.13). */
    private Flow.@Nullable Subscriber<? super T> subscriber;
    private @Nullable Runnable waitingDelivery;
    private long demand;
    private volatile boolean cancelled;

    public FlowSubscription(
            Flow.Subscriber<? super T> subscriber, CallbackExecutor callbacks,
            CompletableFuture<@Nullable Void> completion) {
        this(subscriber, callbacks, completion, failure -> {});
    }

    /** {@code onThrow} gets what the subscriber throws, for a publisher whose completion no one sees. */
    public FlowSubscription(
            Flow.Subscriber<? super T> subscriber, CallbackExecutor callbacks,
            CompletableFuture<@Nullable Void> completion, Consumer<Throwable> onThrow) {
        this.subscriber = subscriber;
        this.onThrow = onThrow;
        this.completion = completion;
        serial = new SerialExecutor(callbacks);
        reader = new EngineCoroutine<>(callbacks, (none, failure) -> serial.execute(() -> finish(failure)));
    }

    public void start(kotlinx.coroutines.flow.Flow<T> items) {
        serial.execute(() -> {
            signal(to -> to.onSubscribe(this));
            completion.whenComplete((none, failure) ->
                    serial.execute(() -> finish(new IOException("The body was given up", failure))));
            if (subscriber != null && !cancelled) {
                reader.start(caller -> items.collect(this::offer, caller));
            }
        });
    }

    @Override
    public void request(long count) {
        serial.execute(() -> {
            if (count <= 0) {
                finish(new IllegalArgumentException("Demand must be positive (rule 3.9), but is " + count));
            } else {
                demand = count > Long.MAX_VALUE - demand ? Long.MAX_VALUE : demand + count;
                deliverIfWanted();
            }
        });
    }

    @Override
    public void cancel() {
        cancelled = true;
        reader.cancel();
        serial.execute(() -> end(null));
    }

    private @Nullable Object offer(T item, Continuation<? super Unit> emitter) {
        CompletableFuture<Unit> taken = new CompletableFuture<>();
        serial.execute(() -> {
            waitingDelivery = () -> {
                signal(to -> to.onNext(item));
                taken.complete(Unit.INSTANCE);
            };
            deliverIfWanted();
        });
        return FutureKt.await(taken, emitter);
    }

    private void deliverIfWanted() {
        Runnable delivery = waitingDelivery;
        if (delivery != null && demand > 0) {
            waitingDelivery = null;
            demand--;
            delivery.run();
        }
    }

    private void finish(@Nullable Throwable failure) {
        if (failure == null) {
            signal(Flow.Subscriber::onComplete);
        } else {
            signal(to -> to.onError(failure));
        }
        end(cancelled ? null : failure);
    }

    /** A subscriber that throws has cancelled (§2.13), and the completion reports it. */
    private void signal(Consumer<Flow.Subscriber<? super T>> signal) {
        if (subscriber != null && !cancelled) {
            try {
                signal.accept(subscriber);
            } catch (Throwable failure) {
                end(failure);
                onThrow.accept(failure);
            }
        }
    }

    private void end(@Nullable Throwable failure) {
        subscriber = null;
        waitingDelivery = null;
        reader.cancel();
        if (failure == null) {
            completion.complete(null);
        } else {
            completion.completeExceptionally(failure);
        }
    }
}
