package dev.berth.spring;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.PublisherBody;
import dev.berth.futures.RequestBuilder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.springframework.http.StreamingHttpOutputMessage;

/**
 * Has Spring write a body on the calling thread, which would otherwise only wait. A body that fits in one piece is
 * sent as bytes. A longer one starts the call when its first piece is full, and is written as fast as Berth takes it.
 */
final class Upload extends OutputStream {
    private static final int PIECE_BYTES = 64 << 10;

    private final FutureClient client;
    private final RequestBuilder request;
    private final StreamingHttpOutputMessage.Body body;
    private final long length;
    private final ByteArrayOutputStream piece = new ByteArrayOutputStream();

    /** One for each time that Berth wants the body, and then an empty one when the call has its outcome. */
    private final BlockingQueue<Optional<Attempt>> attempts = new LinkedBlockingQueue<>();
    private @Nullable CompletableFuture<FutureResponse> call;
    private @Nullable Attempt attempt;
    private boolean isRefused;

    /** A negative {@code length} is unknown. */
    Upload(FutureClient client, RequestBuilder request, StreamingHttpOutputMessage.Body body, long length) {
        this.client = client;
        this.request = request;
        this.body = body;
        this.length = Math.max(length, RequestBuilder.UNKNOWN_LENGTH);
    }

    static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("The call was interrupted");
    }

    /** Returns the call when it needs the body no more. What the body throws ends the call. */
    CompletableFuture<FutureResponse> send() throws IOException {
        try {
            do {
                writeBody();
            } while (attempt != null && awaitAttempt());
        } catch (Throwable failure) {
            if (call != null) {
                Calls.abort(call);
            }
            throw failure;
        }
        return call == null ? client.openStream(Calls.withBytes(request, piece.toByteArray()).build()) : call;
    }

    @Override
    public void write(int value) throws IOException {
        makeRoom();
        piece.write(value);
    }

    @Override
    public void write(byte[] bytes, int offset, int count) throws IOException {
        Objects.checkFromIndexSize(offset, count, bytes.length);
        for (int done = 0; done < count;) {
            makeRoom();
            int part = Math.min(count - done, PIECE_BYTES - piece.size());
            piece.write(bytes, offset + done, part);
            done += part;
        }
    }

    /** Converters flush at their end, so only for a live source is that a reason to send what there is. */
    @Override
    public void flush() throws IOException {
        if (!body.repeatable() && piece.size() != length) {
            sendPiece();
        }
    }

    private void writeBody() throws IOException {
        try {
            body.writeTo(this);
            if (call != null) {
                sendPiece();
                requireWanted(attempt != null && !isRefused);
                attempt.subscriber.onComplete();
            }
        } catch (IOException | RuntimeException failure) {
            // After a refusal the call knows better what happened, which may be an early answer or a redirect.
            if (!isRefused) {
                throw failure;
            }
        }
    }

    private void makeRoom() throws IOException {
        if (piece.size() == PIECE_BYTES) {
            sendPiece();
        }
    }

    private void sendPiece() throws IOException {
        if (piece.size() == 0) {
            return;
        }
        if (call == null) {
            call = client.openStream(
                    request.body(PublisherBody.of(this::subscribe, null, length, body.repeatable())).build());
            call.whenComplete((response, failure) -> attempts.add(Optional.empty()));
            attempt = nextAttempt();
        }
        requireWanted(attempt != null && attempt.awaitDemand());
        attempt.subscriber.onNext(ByteBuffer.wrap(piece.toByteArray()));
        piece.reset();
    }

    private void requireWanted(boolean isWanted) throws IOException {
        if (!isWanted) {
            isRefused = true;
            throw new IOException("The call takes no more of the body");
        }
    }

    private void subscribe(Flow.Subscriber<? super ByteBuffer> subscriber) {
        Attempt started = new Attempt(subscriber);
        subscriber.onSubscribe(started);
        attempts.add(Optional.of(started));
    }

    private boolean awaitAttempt() throws IOException {
        piece.reset();
        isRefused = false;
        attempt = nextAttempt();
        return attempt != null;
    }

    private @Nullable Attempt nextAttempt() throws IOException {
        try {
            return attempts.take().orElse(null);
        } catch (InterruptedException interruption) {
            throw interrupted();
        }
    }

    /** One sending of the body. Berth asks for one piece at a time, and cancels if the call ends first. */
    private static final class Attempt implements Flow.Subscription {
        private final Flow.Subscriber<? super ByteBuffer> subscriber;
        private final Semaphore demand = new Semaphore(0);
        private volatile boolean isCancelled;

        Attempt(Flow.Subscriber<? super ByteBuffer> subscriber) {
            this.subscriber = subscriber;
        }

        @Override
        public void request(long count) {
            demand.release(Math.toIntExact(count));
        }

        @Override
        public void cancel() {
            isCancelled = true;
            demand.release();
        }

        boolean awaitDemand() throws IOException {
            try {
                if (!isCancelled) {
                    demand.acquire();
                }
                return !isCancelled;
            } catch (InterruptedException interruption) {
                throw interrupted();
            }
        }
    }
}
