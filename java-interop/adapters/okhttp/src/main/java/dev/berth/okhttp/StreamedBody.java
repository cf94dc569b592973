package dev.berth.okhttp;

import dev.berth.futures.FutureResponse;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.concurrent.CancellationException;
import okhttp3.MediaType;
import okhttp3.ResponseBody;
import okio.Buffer;
import okio.BufferedSource;
import okio.Okio;
import okio.Source;
import okio.Timeout;
import org.jspecify.annotations.Nullable;

/** A response's body as it arrives. Its end, its failure or its closing ends the call. */
final class StreamedBody extends ResponseBody {
    private static final int LARGE_READ_BYTES = 64 << 10;

    private final BodyOwner call;
    private final FutureResponse response;
    private final long length;
    private final BufferedSource buffered;
    private volatile boolean isExhausted;

    StreamedBody(BodyOwner call, FutureResponse response) {
        this.call = call;
        this.response = response;
        Long known = response.getLength();
        length = known == null ? -1 : known;
        buffered = Okio.buffer(new BodySource());
    }

    @Override
    public @Nullable MediaType contentType() {
        return Responses.typeOf(response.getHead());
    }

    @Override
    public long contentLength() {
        return length;
    }

    @Override
    public BufferedSource source() {
        return buffered;
    }

    boolean isExhausted() {
        return isExhausted;
    }

    private final class BodySource implements Source {
        private final IoTimeout timeout = new IoTimeout(new WeakReference<>(call));
        private Source input = Okio.source(response.inputStream());
        private volatile long delivered;

        @Override
        public long read(Buffer sink, long maxCount) throws IOException {
            if (isExhausted) {
                return -1;
            }
            long count = receive(sink, maxCount);
            if (count < 0) {
                isExhausted = true;
                call.leaveBody();
            } else {
                advance(count);
            }
            if (isExhausted || delivered == length) {
                call.succeed(delivered);
            }
            return count;
        }

        /** The client's {@code readTimeout} bounds a read as well. */
        @Override
        public Timeout timeout() {
            return timeout;
        }

        @Override
        public void close() {
            response.close();
            call.leaveBody();
            call.succeed(delivered);
        }

        private long receive(Buffer sink, long maxCount) throws IOException {
            if (call.isCanceled()) {
                throw call.fail(new CancellationException());
            }
            try {
                return timeout.bound(input).read(sink, maxCount);
            } catch (IOException failure) {
                throw call.fail(failure);
            }
        }

        /** A small body goes straight into Okio's segments. For a large one, fewer reads are worth a copy. */
        private void advance(long count) {
            long before = delivered;
            delivered = before + count;
            if (before < LARGE_READ_BYTES && delivered >= LARGE_READ_BYTES) {
                input = Okio.source(new BufferedInputStream(response.inputStream(), LARGE_READ_BYTES));
            }
        }
    }
}
