package dev.berth.futures.internal;

import dev.berth.futures.BlockingBodyWriter;
import dev.berth.message.BodyWriter;
import dev.berth.message.ByteSink;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/** A request body's sink as a blocking stream. */
public final class BodyOutputStream extends OutputStream {
    private static final int BUFFER_SIZE = 8 << 10;

    private final ByteSink sink;
    private final CallbackExecutor callbacks;
    private final byte[] buffer = new byte[BUFFER_SIZE];
    private int buffered;
    private boolean closed;
    private @Nullable IOException failure;

    private BodyOutputStream(ByteSink sink, CallbackExecutor callbacks) {
        this.sink = sink;
        this.callbacks = callbacks;
    }

    public static BodyWriter adapt(BlockingBodyWriter writer) {
        Objects.requireNonNull(writer, "writer");
        return (sink, caller) -> {
            CallbackExecutor callbacks = CallbackExecutor.of(caller);
            return UserCode.run(callbacks, () -> {
                BodyOutputStream output = new BodyOutputStream(sink, callbacks);
                writer.writeTo(output);
                output.close();
                // A writer such as PrintWriter swallows failures, and the body would end with a piece missing.
                output.requireIntact();
            }, caller);
        };
    }

    @Override
    public void write(int value) throws IOException {
        makeRoom(1);
        buffer[buffered++] = (byte) value;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        BodyInputStream.requireRange(bytes, offset, length);
        makeRoom(length);
        if (length >= BUFFER_SIZE) {
            send(bytes, offset, length);
        } else {
            System.arraycopy(bytes, offset, buffer, buffered, length);
            buffered += length;
        }
    }

    @Override
    public void flush() throws IOException {
        int count = buffered;
        buffered = 0;
        if (count > 0) {
            send(buffer, 0, count);
        }
    }

    /** RFC 9112 §9.6: ending a body never closes the socket's output. */
    @Override
    public void close() throws IOException {
        closed = true;
        flush();
    }

    private void makeRoom(int length) throws IOException {
        if (closed) {
            throw new IOException("The stream is closed");
        }
        requireIntact();
        if (length > BUFFER_SIZE - buffered) {
            flush();
        }
    }

    private void requireIntact() throws IOException {
        if (failure != null) {
            throw new IOException("an earlier write failed: " + failure.getMessage(), failure);
        }
    }

    private void send(byte[] bytes, int offset, int length) throws IOException {
        try {
            EngineCoroutine.<Unit>runBlocking(callbacks, caller -> sink.write(bytes, offset, length, caller));
        } catch (IOException cause) {
            failure = cause;
            throw cause;
        }
    }
}
