package dev.berth.futures;

import dev.berth.futures.internal.BodyInputStream;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.EngineCoroutine;
import dev.berth.futures.internal.OneAtATime;
import dev.berth.message.ByteStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/**
 * A connection that has left HTTP. It holds no slot and has no timeouts. Use each direction either through futures,
 * one at a time, or through its blocking stream. Ending a future from outside, or an interrupt, closes the connection,
 * since it is then unknown how many bytes have moved.
 */
public final class UpgradedConnection implements FutureByteStream {
    private final ByteStream stream;
    private final CallbackExecutor callbacks;
    private final OneAtATime reads = new OneAtATime("read");
    private final OneAtATime writes = new OneAtATime("write");
    private final InputStream input;
    private volatile boolean isReadAsStream;

    UpgradedConnection(ByteStream stream, CallbackExecutor callbacks) {
        this.stream = stream;
        this.callbacks = callbacks;
        input = new BodyInputStream(stream::read, stream::close, callbacks);
    }

    @Override
    public CompletableFuture<Integer> read(byte[] into, int offset, int length) {
        BodyInputStream.requireRange(into, offset, length);
        if (length == 0) {
            throw new IllegalArgumentException("There is no room to read into");
        }
        if (isReadAsStream) {
            throw new IllegalStateException("The connection is already being read through inputStream()");
        }
        return reads.start(() -> CallFuture.<Integer, Integer>of(
                callbacks, caller -> stream.read(into, offset, length, caller), Function.identity(), lost -> close()));
    }

    @Override
    public CompletableFuture<@Nullable Void> write(byte[] bytes, int offset, int length) {
        BodyInputStream.requireRange(bytes, offset, length);
        return writes.start(() -> CallFuture.<Unit, @Nullable Void>of(
                callbacks, caller -> stream.write(bytes, offset, length, caller), unit -> null, lost -> close()));
    }

    /** What the server sends, as a blocking stream, the same one each time. Closing it closes the connection. */
    public InputStream inputStream() {
        isReadAsStream = true;
        return input;
    }

    /** The way to the server, as a blocking stream with no buffer. Closing it closes the connection. */
    public OutputStream outputStream() {
        return new Output();
    }

    /** Ends both directions, and fails a read or write that is waiting. It only signals. */
    @Override
    public void close() {
        stream.close();
    }

    private final class Output extends OutputStream {
        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value});
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            BodyInputStream.requireRange(bytes, offset, length);
            try {
                EngineCoroutine.<Unit>runBlocking(callbacks, caller -> stream.write(bytes, offset, length, caller));
            } catch (InterruptedIOException interruption) {
                close();
                throw interruption;
            }
        }

        @Override
        public void close() {
            stream.close();
        }
    }
}
