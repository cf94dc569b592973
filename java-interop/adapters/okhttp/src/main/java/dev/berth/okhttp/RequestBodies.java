package dev.berth.okhttp;

import dev.berth.futures.RequestBuilder;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import okhttp3.FormBody;
import okhttp3.MediaType;
import okhttp3.MultipartBody;
import okhttp3.RequestBody;
import okio.Buffer;
import okio.BufferedSink;
import okio.ByteString;
import okio.ForwardingSink;
import okio.Okio;
import okio.Sink;
import okio.Timeout;
import org.jspecify.annotations.Nullable;

/** Sends OkHttp's bodies: a small one from memory, which is cheaper, and any other from a thread that may block. */
final class RequestBodies {
    private static final long MAX_COPIED_BYTES = 64 << 10;
    private static final List<Class<?>> IN_MEMORY_TYPES = inMemoryTypes();

    private RequestBodies() {}

    static void attach(
            RequestBuilder builder, RequestBody body, @Nullable String type, boolean mayBlock,
            WeakReference<? extends BodyOwner> call) throws IOException {
        long length = body.contentLength();
        boolean isReplayable = !body.isOneShot() && !body.isDuplex();
        if (isReplayable && length >= 0 && length <= MAX_COPIED_BYTES && (mayBlock || isInMemory(body))) {
            Buffer copy = new Buffer();
            write(body, new BodySink(copy, length, call));
            builder.body(copy.readByteArray(), type);
        } else {
            builder.writeBody(type, length, isReplayable,
                    output -> write(body, new BodySink(Okio.sink(output), length, call)));
        }
    }

    private static void write(RequestBody body, BodySink sink) throws IOException {
        BufferedSink buffered = Okio.buffer(sink);
        body.writeTo(buffered);
        // A duplex body keeps the sink, and ends by closing it.
        if (body.isDuplex()) {
            sink.awaitClose();
        } else {
            buffered.close();
        }
        sink.finish();
    }

    /** Whether writing {@code body} is sure not to block. */
    private static boolean isInMemory(RequestBody body) {
        if (body instanceof MultipartBody) {
            return ((MultipartBody) body).parts().stream().allMatch(part -> isInMemory(part.body()));
        }
        return body instanceof FormBody || IN_MEMORY_TYPES.contains(body.getClass());
    }

    /** The bodies for text and bytes have anonymous classes, which only a sample gives away. */
    private static List<Class<?>> inMemoryTypes() {
        MediaType none = null;
        try {
            return Arrays.asList(
                    RequestBody.create(new byte[0], none).getClass(),
                    RequestBody.create(ByteString.EMPTY, none).getClass());
        } catch (NoSuchMethodError beforeOkHttp4) {
            return Collections.emptyList();
        }
    }

    /** Holds a body to the length that it declared, unless that is -1, and to the timeout that it sets. */
    private static final class BodySink extends ForwardingSink {
        private final CountDownLatch closed = new CountDownLatch(1);
        private final IoTimeout timeout;
        private final WeakReference<? extends BodyOwner> call;
        private final long length;
        private long written;

        BodySink(Sink target, long length, WeakReference<? extends BodyOwner> call) {
            super(target);
            this.call = call;
            this.length = length;
            timeout = new IoTimeout(call);
        }

        @Override
        public void write(Buffer source, long count) throws IOException {
            written += count;
            if (length >= 0 && written > length) {
                throw wrongLength();
            }
            timeout.bound(delegate()).write(source, count);
        }

        @Override
        public void flush() throws IOException {
            timeout.bound(delegate()).flush();
        }

        @Override
        public Timeout timeout() {
            return timeout;
        }

        @Override
        public void close() throws IOException {
            try {
                timeout.bound(delegate()).close();
            } finally {
                closed.countDown();
            }
        }

        /** Berth interrupts the wait if the call ends first. */
        void awaitClose() throws IOException {
            try {
                closed.await();
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
                throw Failures.interrupted();
            }
        }

        void finish() throws IOException {
            if (length >= 0 && written != length) {
                throw wrongLength();
            }
            BodyOwner owner = call.get();
            if (owner != null) {
                owner.wrote(written);
            }
        }

        private IOException wrongLength() {
            return new ProtocolException("The request body declared " + length + " bytes, but wrote " + written);
        }
    }
}
