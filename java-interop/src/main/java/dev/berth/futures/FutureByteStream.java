package dev.berth.futures;

import dev.berth.futures.internal.BlockingByteStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Bytes in both directions: one read and one write at a time. The client calls a connector's stream on the executor,
 * and keeps a read waiting while the connection is parked, so these methods should return rather than block.
 */
public interface FutureByteStream extends AutoCloseable {
    /**
     * A stream over a blocking pair, such as a socket's. It has two daemon threads of its own, flushes after each
     * write, and closes both streams when it is closed.
     */
    static FutureByteStream of(InputStream input, OutputStream output) {
        return new BlockingByteStream(input, output);
    }

    /** Reads at least one and at most {@code length} bytes, and gives their count, or -1 at the end. */
    CompletableFuture<Integer> read(byte[] into, int offset, int length);

    /** Sends {@code length} bytes from {@code offset} on. The array may be reused once the future has succeeded. */
    CompletableFuture<@Nullable Void> write(byte[] bytes, int offset, int length);

    /** Ends both directions, and fails a read or write that is waiting. */
    @Override
    void close();
}
