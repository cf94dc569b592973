package dev.berth.futures.internal;

import dev.berth.message.ByteSink;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/** Writes a publisher's buffers to a request body's sink by the Reactive Streams rules, whose numbers are cited. */
@NewerPlatform
public final class BodySubscriber implements Flow.Subscriber<ByteBuffer> {
    private final ByteSink sink;
    private final CallbackExecutor callbacks;
    /** Every call to the publisher runs here: one at a time (§2.7), and never on the engine. */
    private final Executor serial;
    private final CompletableFuture<Unit> written = new CompletableFuture<>();
    private volatile Flow.@Nullable Subscription subscription;
    private volatile CompletableFuture<?> writes = CompletableFuture.completedFuture(null);
    private volatile boolean isTerminated;

    public BodySubscriber(ByteSink sink, CallbackExecutor callbacks) {
        this.sink = sink;
        this.callbacks = callbacks;
        serial = new SerialExecutor(callbacks);
    }

    /** The future completes when the whole body is written. Cancelling it cancels the subscription. */
    public CompletableFuture<Unit> subscribeTo(Flow.Publisher<ByteBuffer> publisher) {
        callPublisher(() -> publisher.subscribe(this));
        return written;
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        Objects.requireNonNull(given, "subscription");
        if (subscription != null) {
            // §2.5
            given.cancel();
            return;
        }
        subscription = given;
        written.whenComplete((none, failure) -> callPublisher(given::cancel));
        requestNext();
    }

    @Override
    public void onNext(ByteBuffer buffer) {
        Objects.requireNonNull(buffer, "buffer");
        // The publisher keeps its position, so that it can offer the same buffer again.
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        writes = writes.thenCompose(none -> write(bytes));
        writes.whenComplete((none, failure) -> {
            if (failure == null) {
                requestNext();
            } else {
                fail(failure instanceof CompletionException ? failure.getCause() : failure);
            }
        });
    }

    @Override
    public void onError(Throwable failure) {
        Objects.requireNonNull(failure, "failure");
        isTerminated = true;
        fail(failure);
    }

    @Override
    public void onComplete() {
        isTerminated = true;
        writes.thenRun(() -> written.complete(Unit.INSTANCE));
    }

    private CompletableFuture<?> write(byte[] bytes) {
        CompletableFuture<Unit> write = new CompletableFuture<>();
        new EngineCoroutine<Unit>(callbacks, (none, failure) -> {
            if (failure == null) {
                write.complete(Unit.INSTANCE);
            } else {
                write.completeExceptionally(failure);
            }
        }).start(caller -> sink.write(bytes, caller));
        return write;
    }

    private void requestNext() {
        Flow.Subscription current = Objects.requireNonNull(subscription);
        callPublisher(() -> {
            if (!written.isDone()) {
                current.request(1);
            }
        });
    }

    /** After the last signal the publisher is left alone (§2.3, §2.4). */
    private void callPublisher(Runnable call) {
        serial.execute(() -> {
            try {
                if (!isTerminated) {
                    call.run();
                }
            } catch (Throwable failure) {
                fail(failure);
            }
        });
    }

    private void fail(Throwable failure) {
        written.completeExceptionally(failure instanceof CancellationException ? new IOException(failure) : failure);
    }
}
