package dev.berth.futures.internal;

import dev.berth.futures.FutureByteStream;
import dev.berth.futures.FutureConnector;
import dev.berth.message.ByteStream;
import dev.berth.transport.Connector;
import dev.berth.transport.Endpoint;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.FutureTask;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** A {@link FutureConnector} as the engine needs it. All of its code, and that of its streams, runs on the executor. */
public final class ConnectorAdapter implements Connector {
    private final FutureConnector connector;
    private final boolean isEndToEnd;

    public ConnectorAdapter(FutureConnector connector) {
        this.connector = Objects.requireNonNull(connector, "connector");
        isEndToEnd = connector.isEndToEnd();
    }

    @Override
    public boolean isEndToEnd() {
        return isEndToEnd;
    }

    @Override
    public @Nullable Object connect(Endpoint endpoint, Continuation<? super ByteStream> caller) {
        CallbackExecutor callbacks = CallbackExecutor.of(caller);
        CallerContext callerContext = new CallerContext(caller);
        ReleasingAwait<ByteStream> awaiting = new ReleasingAwait<>(caller);
        CompletableFuture<ByteStream> opened = new CompletableFuture<>();
        UserCode.<FutureByteStream, ByteStream>start(callbacks, opened, () -> {
            CompletionStage<? extends FutureByteStream> stage = callerContext.around(() -> connector.connect(endpoint));
            requireGiven(stage).thenAccept(stream -> awaiting.ifMissed(new Opened(stream, callbacks)::close));
            // A copy, since cancelling the connector's own stage would lose the stream that it is still opening.
            return stage.<FutureByteStream>thenApply(stream -> stream);
        }, stream -> new Opened(stream, callbacks));
        return awaiting.await(opened);
    }

    private static <T> T requireGiven(@Nullable T value) {
        return Objects.requireNonNull(value, "the connector gave null");
    }

    private static final class Opened implements ByteStream {
        private final FutureByteStream stream;
        private final CallbackExecutor callbacks;

        Opened(FutureByteStream stream, CallbackExecutor callbacks) {
            this.stream = requireGiven(stream);
            this.callbacks = callbacks;
        }

        @Override
        public @Nullable Object read(byte[] into, int offset, int length, Continuation<? super Integer> caller) {
            CompletableFuture<Integer> read = new CompletableFuture<>();
            UserCode.<Integer, Integer>start(callbacks, read, () -> stream.read(into, offset, length), count -> {
                if (count == null || count == 0 || count < -1 || count > length) {
                    throw new IllegalStateException("the connector's stream read " + count + " bytes of " + length);
                }
                return count;
            });
            return FutureKt.await(read, caller);
        }

        @Override
        public @Nullable Object write(byte[] bytes, int offset, int length, Continuation<? super Unit> caller) {
            CompletableFuture<Unit> written = new CompletableFuture<>();
            UserCode.<@Nullable Void, Unit>start(
                    callbacks, written, () -> stream.write(bytes, offset, length), none -> Unit.INSTANCE);
            return FutureKt.await(written, caller);
        }

        @Override
        public void close() {
            callbacks.execute(new FutureTask<>(stream::close, null));
        }
    }
}
