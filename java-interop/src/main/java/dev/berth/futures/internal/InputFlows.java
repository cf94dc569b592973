package dev.berth.futures.internal;

import java.io.InputStream;
import java.io.Reader;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import kotlinx.coroutines.flow.Flow;
import kotlinx.coroutines.flow.FlowKt;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Blocking input as a flow. Each read runs on the executor, once the piece before it has been taken. */
public final class InputFlows {
    private static final int SIZE = 16 << 10;

    private InputFlows() {}

    public static Flow<String> of(Reader text, CallbackExecutor callbacks) {
        char[] block = new char[SIZE];
        return untilNull(callbacks, () -> {
            int count = text.read(block);
            return count < 0 ? null : new String(block, 0, count);
        });
    }

    public static Flow<byte[]> of(InputStream bytes, CallbackExecutor callbacks) {
        byte[] block = new byte[SIZE];
        return untilNull(callbacks, () -> {
            int count = bytes.read(block);
            return count < 0 ? null : Arrays.copyOf(block, count);
        });
    }

    private static <T> Flow<T> untilNull(CallbackExecutor callbacks, Callable<@Nullable T> read) {
        Callable<CompletableFuture<@Nullable T>> step = () -> CompletableFuture.completedFuture(read.call());
        Flow<Callable<CompletableFuture<@Nullable T>>> steps = FlowKt.asFlow(Stream.generate(() -> step).iterator());
        Flow<@Nullable T> pieces = FlowKt.map(
                steps, (next, caller) -> FutureKt.await(UserCode.<@Nullable T>start(callbacks, next), caller));
        return FlowKt.takeWhile(pieces, (piece, caller) -> piece != null);
    }
}
