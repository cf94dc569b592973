package dev.berth.futures.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import kotlin.coroutines.Continuation;
import org.jspecify.annotations.Nullable;

/** What the server sends, as a blocking stream. It buffers by itself, as the JDK's buffer holds a monitor. */
public final class BodyInputStream extends InputStream {
    private static final int BUFFER_SIZE = 8 << 10;
    private static final int WORTH_A_READ = 1 << 10;
    private static final byte[] NO_BUFFER = new byte[0];

    private final Source source;
    private final Runnable release;
    private final CallbackExecutor callbacks;
    /** Made when it is first needed, since a reader with a buffer of its own never needs it. */
    private byte[] buffer = NO_BUFFER;
    private int position;
    private int limit;
    private volatile boolean closed;

    public BodyInputStream(Source source, Runnable release, CallbackExecutor callbacks) {
        this.source = source;
        this.release = release;
        this.callbacks = callbacks;
    }

    /** A suspending read. */
    @FunctionalInterface
    public interface Source {
        @Nullable Object read(byte[] into, int offset, int length, Continuation<? super Integer> caller);
    }

    public static void requireRange(byte[] bytes, int offset, int length) {
        if (offset < 0 || length < 0 || length > bytes.length - offset) {
            throw new IndexOutOfBoundsException("The range is not in the array");
        }
    }

    @Override
    public int read() throws IOException {
        requireOpen();
        return fill() ? Byte.toUnsignedInt(buffer[position++]) : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        requireRange(into, offset, length);
        requireOpen();
        if (length == 0) {
            return 0;
        }
        if (position == limit && length >= WORTH_A_READ) {
            return receive(into, offset, length);
        }
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, limit - position);
        System.arraycopy(buffer, position, into, offset, count);
        position += count;
        return count;
    }

    @Override
    public int available() {
        return limit - position;
    }

    @Override
    public void close() {
        closed = true;
        release.run();
    }

    private void requireOpen() throws IOException {
        if (closed) {
            throw new IOException("The stream is closed");
        }
    }

    private boolean fill() throws IOException {
        if (position == limit) {
            buffer = buffer == NO_BUFFER ? new byte[BUFFER_SIZE] : buffer;
            limit = Math.max(0, receive(buffer, 0, BUFFER_SIZE));
            position = 0;
        }
        return position < limit;
    }

    private int receive(byte[] into, int offset, int length) throws IOException {
        try {
            return EngineCoroutine.<Integer>runBlocking(callbacks, caller -> source.read(into, offset, length, caller));
        } catch (InterruptedIOException interruption) {
            close();
            throw interruption;
        }
    }
}
