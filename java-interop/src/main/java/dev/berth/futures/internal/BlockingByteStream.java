package dev.berth.futures.internal;

import dev.berth.futures.FutureByteStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Blocking streams behind futures. Each direction has a thread of its own: a parked connection would hold one of the
 * executor's for as long as it idles, and piped streams break when a thread that used them ends.
 */
public final class BlockingByteStream implements FutureByteStream {
    private final InputStream input;
    private final OutputStream output;
    private final ExecutorService reader = Executors.newSingleThreadExecutor(BlockingByteStream::daemon);
    private final ExecutorService writer = Executors.newSingleThreadExecutor(BlockingByteStream::daemon);
    private final Set<CompletableFuture<?>> unfinished = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean isClosed = new AtomicBoolean();

    public BlockingByteStream(InputStream input, OutputStream output) {
        this.input = Objects.requireNonNull(input, "input");
        this.output = Objects.requireNonNull(output, "output");
    }

    @Override
    public CompletableFuture<Integer> read(byte[] into, int offset, int length) {
        return start(reader, () -> input.read(into, offset, length));
    }

    @Override
    public CompletableFuture<@Nullable Void> write(byte[] bytes, int offset, int length) {
        return start(writer, () -> {
            output.write(bytes, offset, length);
            output.flush();
            return null;
        });
    }

    @Override
    public void close() {
        if (isClosed.getAndSet(true)) {
            return;
        }
        reader.shutdownNow();
        writer.shutdownNow();
        // Either may wait for a transfer that only closing the other ends. Their failures concern no call any more.
        daemon(closing(input)).start();
        daemon(closing(output)).start();
        unfinished.forEach(BlockingByteStream::refuse);
    }

    private <T extends @Nullable Object> CompletableFuture<T> start(ExecutorService direction, Callable<T> transfer) {
        CompletableFuture<T> result = new CompletableFuture<>();
        unfinished.add(result);
        result.whenComplete((value, failure) -> unfinished.remove(result));
        try {
            direction.execute(() -> {
                try {
                    result.complete(transfer.call());
                } catch (Throwable failure) {
                    result.completeExceptionally(failure);
                }
            });
        } catch (RejectedExecutionException closed) {
            refuse(result);
        }
        return result;
    }

    private static void refuse(CompletableFuture<?> transfer) {
        transfer.completeExceptionally(new IOException("The stream is closed"));
    }

    private static Runnable closing(AutoCloseable stream) {
        return new FutureTask<>(() -> {
            stream.close();
            return null;
        });
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task, "berth.blocking-stream");
        thread.setDaemon(true);
        return thread;
    }
}
