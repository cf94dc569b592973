package dev.berth.futures;

import dev.berth.futures.internal.CallbackFuture;
import dev.berth.futures.internal.FlowSubscription;
import dev.berth.futures.internal.NewerPlatform;
import dev.berth.message.BodyParser;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A response body as a publisher for one subscriber, which is signalled on the client's executor. At most one item
 * is read ahead of demand. On Android this class needs API 30; nothing else refers to it.
 *
 * @param <T> the items
 */
@NewerPlatform
public final class ResponsePublisher<T> implements Flow.Publisher<T> {
    private final FutureResponse response;
    private final kotlinx.coroutines.flow.Flow<T> items;
    private final CompletableFuture<@Nullable Void> completion;
    private final AtomicBoolean subscribed = new AtomicBoolean();

    private ResponsePublisher(FutureResponse response, kotlinx.coroutines.flow.Flow<T> items) {
        this.response = response;
        this.items = items;
        completion = new CallbackFuture<>(response.callbacks());
        completion.whenComplete((none, failure) -> response.discard());
    }

    /** The body in pieces as they arrive. Each buffer is the subscriber's to keep. */
    public static ResponsePublisher<ByteBuffer> chunks(FutureResponse response) {
        kotlinx.coroutines.flow.Flow<byte[]> chunks = response.body().chunks();
        return new ResponsePublisher<>(response, (buffers, caller) ->
                chunks.collect((chunk, emitter) -> buffers.emit(ByteBuffer.wrap(chunk), emitter), caller));
    }

    /** The lines of the body, which LF, CRLF or CR end. A line may have 8 Mi characters. */
    public static ResponsePublisher<String> lines(FutureResponse response) {
        return lines(response, null, FutureResponse.DEFAULT_MAX_LINE_LENGTH);
    }

    /** As {@link #lines(FutureResponse)}, in {@code charset} unless that is null, and with another limit on a line. */
    public static ResponsePublisher<String> lines(FutureResponse response, @Nullable Charset charset, int maxLength) {
        return new ResponsePublisher<>(response, response.body().lines(charset, maxLength));
    }

    /** The values that {@link FutureResponse#parseLines} finds. A null one fails the body, as no item may be null. */
    public static <T> ResponsePublisher<T> parseLines(FutureResponse response, BodyParser<T> parser) {
        return parseLines(response, parser, FutureResponse.DEFAULT_MAX_LINE_LENGTH);
    }

    /** As {@link #parseLines(FutureResponse, BodyParser)}, with another limit on a line. */
    public static <T> ResponsePublisher<T> parseLines(FutureResponse response, BodyParser<T> parser, int maxLength) {
        Objects.requireNonNull(parser, "parser");
        BodyParser<T> strict = line -> Objects.requireNonNull(parser.parse(line), "The parser gave null");
        return new ResponsePublisher<>(response, response.parsedLines(strict, maxLength));
    }

    /**
     * Completes once the subscriber has had the whole body or has cancelled, and fails if the body or the subscriber
     * does. Return it from the handler of {@link FutureClient#streamAsync}. Ending it from outside gives up the body.
     */
    public CompletableFuture<@Nullable Void> completion() {
        return completion;
    }

    /** Starts the body. A second subscriber gets an {@link IllegalStateException} through {@code onError}. */
    @Override
    public void subscribe(Flow.Subscriber<? super T> subscriber) {
        Objects.requireNonNull(subscriber, "subscriber");
        if (subscribed.getAndSet(true)) {
            new FlowSubscription<T>(subscriber, response.callbacks(), new CompletableFuture<>()).start((to, caller) -> {
                throw new IllegalStateException("A body can have only one subscriber");
            });
        } else {
            new FlowSubscription<T>(subscriber, response.callbacks(), completion).start(items);
        }
    }
}
