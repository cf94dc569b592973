package dev.berth.futures;

import dev.berth.bridge.Bridge;
import dev.berth.futures.internal.BodyInputStream;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.CallbackFuture;
import dev.berth.futures.internal.SuspendingCall;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.BodyParser;
import dev.berth.message.ByteSink;
import dev.berth.message.ByteStream;
import dev.berth.message.Headers;
import dev.berth.message.HttpException;
import dev.berth.message.JsonType;
import dev.berth.message.Response;
import dev.berth.message.ResponseBody;
import dev.berth.message.ResponseHead;
import dev.berth.message.StreamedResponse;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import kotlin.Unit;
import kotlinx.coroutines.BuildersKt;
import kotlinx.coroutines.ExecutorsKt;
import kotlinx.coroutines.flow.Flow;
import org.jspecify.annotations.Nullable;

/**
 * A response whose body is still to be read, once and in one way. Nothing is read far ahead, so a slow reader slows
 * the server. The handler, exchange or call that gave it releases it when that ends; so does a read that reaches the
 * end, fails or is cancelled. Only one from {@code openStream} needs closing. {@code ResponsePublisher} gives the body
 * as a {@code Flow.Publisher}.
 */
public final class FutureResponse implements AutoCloseable {
    static final int DEFAULT_MAX_LINE_LENGTH = 8 << 20;

    private final StreamedResponse response;
    private final CallbackExecutor callbacks;
    private final @Nullable UpgradedConnection upgraded;
    private volatile @Nullable InputStream input;

    FutureResponse(StreamedResponse response, CallbackExecutor callbacks) {
        this.response = response;
        this.callbacks = callbacks;
        ByteStream stream = response.getUpgraded();
        upgraded = stream == null ? null : new UpgradedConnection(stream, callbacks);
    }

    /** The future of what {@code call} gives. A response that nobody claims is closed. */
    static CompletableFuture<FutureResponse> of(CallbackExecutor callbacks, SuspendingCall<StreamedResponse> call) {
        return CallFuture.of(callbacks, call, response -> new FutureResponse(response, callbacks), unclaimed -> {
            if (unclaimed != null) {
                unclaimed.close();
            }
        });
    }

    /** Everything about the response but its body. */
    public ResponseHead getHead() {
        return response;
    }

    /** The status code. */
    public int getStatus() {
        return response.getStatus();
    }

    /** Whether the status is 2xx. */
    public boolean isSuccess() {
        return response.isSuccess();
    }

    /** The headers as the server sent them. */
    public Headers getHeaders() {
        return response.getHeaders();
    }

    /** The size of the body, if the server gave it and no coding changes it. */
    public @Nullable Long getLength() {
        return response.getBody().getLength();
    }

    /**
     * The connection itself, if the server switched protocols: by a 101 to a request with an {@code Upgrade} header, or
     * by a 2xx to CONNECT. Otherwise null. It is closed when the handler, exchange or call that gave it ends.
     */
    public @Nullable UpgradedConnection getUpgraded() {
        return upgraded;
    }

    /** This response if its status is 2xx. Otherwise throws, and the failure later gains the body's start. */
    public FutureResponse ensureSuccess() throws HttpException {
        response.ensureSuccess();
        return this;
    }

    /** This response with other headers, for an interceptor to return. Read the body through only one of the two. */
    public FutureResponse withHeaders(Headers headers) {
        return new FutureResponse(unwrap().withHeaders(headers), callbacks);
    }

    /**
     * This head over another body, for an interceptor to return. {@code body} is read on a thread that may block, may
     * itself read {@link #inputStream()}, and is closed however the call ends.
     */
    public FutureResponse withBody(InputStream body) {
        return new FutureResponse(response.withBody(body), callbacks);
    }

    /** As {@link #withBody(InputStream)}. The call fails unless {@code body} has exactly {@code length} bytes. */
    public FutureResponse withBody(InputStream body, long length) {
        return new FutureResponse(response.withBody(body, length), callbacks);
    }

    /** The body as a blocking stream, the same one each time. Closing it, or an interrupt, gives up the rest. */
    public InputStream inputStream() {
        InputStream stream = input;
        if (stream == null) {
            stream = new BodyInputStream(response.getBody()::read, this::discard, callbacks);
            input = stream;
        }
        return stream;
    }

    /** Reads the body into memory, up to {@code maxBodyBytes}. */
    public CompletableFuture<Response> buffer() {
        requireUnread();
        return this.<Response, Response>read(response::buffer, Function.identity());
    }

    /** As {@link #buffer}, and gives the body alone. */
    public CompletableFuture<byte[]> bytes() {
        return this.<byte[], byte[]>read(body()::bytes, Function.identity());
    }

    /** As {@link #buffer}, and gives the body as {@link Response#text()} reads it. */
    public CompletableFuture<String> text() {
        return parse(text -> text);
    }

    /** Reads the body into memory and gives it to {@code parser} on the executor, as {@link Response#parse} does. */
    public <T extends @Nullable Object> CompletableFuture<T> parse(BodyParser<T> parser) {
        Objects.requireNonNull(parser, "parser");
        CompletableFuture<Response> whole = buffer();
        CompletableFuture<T> parsed = new CallbackFuture<>(callbacks);
        parsed.whenComplete((value, failure) -> whole.cancel(false));
        whole.whenCompleteAsync((buffered, failure) -> {
            if (failure != null) {
                parsed.completeExceptionally(failure);
                return;
            }
            try {
                parsed.complete(buffered.parse(parser));
            } catch (Throwable refusal) {
                parsed.completeExceptionally(refusal);
            }
        }, callbacks);
        return parsed;
    }

    /** Writes the body to {@code file}, replacing its content, and gives its size. */
    public CompletableFuture<Long> writeTo(Path file) {
        ResponseBody body = body();
        return this.<Long, Long>read(caller -> body.writeTo(file, caller), Function.identity());
    }

    /** Writes the body to {@code output} on the executor, and gives its size. You flush and close the stream. */
    public CompletableFuture<Long> writeTo(OutputStream output) {
        ResponseBody body = body();
        ByteSink sink = UserCode.sinkOf(callbacks, output);
        return this.<Long, Long>read(caller -> body.writeTo(sink, caller), Function.identity());
    }

    /** Gives {@code action} each line as it arrives, on the executor. A line may have 8 Mi characters. */
    public CompletableFuture<@Nullable Void> lines(Consumer<? super String> action) {
        return lines(null, DEFAULT_MAX_LINE_LENGTH, action);
    }

    /** As {@link #lines(Consumer)}, in {@code charset} unless that is null, and with another limit on a line. */
    public CompletableFuture<@Nullable Void> lines(
            @Nullable Charset charset, int maxLength, Consumer<? super String> action) {
        return forEach(body().lines(charset, maxLength), action);
    }

    /**
     * Gives {@code action} what {@code parser} makes of each line that is not blank, as JSON Lines need. Both run on
     * the executor. A failure to parse is of kind DECODING and names the line. A line may have 8 Mi characters.
     */
    public <T extends @Nullable Object> CompletableFuture<@Nullable Void> parseLines(
            BodyParser<T> parser, Consumer<? super T> action) {
        return parseLines(parser, DEFAULT_MAX_LINE_LENGTH, action);
    }

    /** As {@link #parseLines(BodyParser, Consumer)}, with another limit on a line. */
    public <T extends @Nullable Object> CompletableFuture<@Nullable Void> parseLines(
            BodyParser<T> parser, int maxLength, Consumer<? super T> action) {
        return forEach(parsedLines(parser, maxLength), action);
    }

    /** As {@link #parseLines(BodyParser, Consumer)}, with the {@code jsonCodec} setting as the parser. */
    public <T> CompletableFuture<@Nullable Void> jsonLines(Class<T> type, Consumer<? super T> action) {
        return parseLines(Bridge.<T>jsonParserOf(response, type), action);
    }

    /** As {@link #jsonLines(Class, Consumer)}, for a generic type. */
    public <T> CompletableFuture<@Nullable Void> jsonLines(JsonType<T> type, Consumer<? super T> action) {
        return parseLines(Bridge.<T>jsonParserOf(response, type.getType()), action);
    }

    /** Gives up the rest of the body early. It only signals, so any thread may call it. */
    public void discard() {
        response.getBody().close();
    }

    /** The same as {@link #discard}. */
    @Override
    public void close() {
        discard();
    }

    ResponseBody body() {
        requireUnread();
        return response.getBody();
    }

    /** The parser is user code that the flow itself calls, so the whole flow is collected on the executor. */
    <T extends @Nullable Object> Flow<T> parsedLines(BodyParser<T> parser, int maxLength) {
        Flow<T> values = body().parseLines(parser, maxLength);
        return (collector, caller) -> BuildersKt.<Unit>withContext(
                ExecutorsKt.from(callbacks), (scope, moved) -> values.collect(collector, moved), caller);
    }

    CallbackExecutor callbacks() {
        return callbacks;
    }

    StreamedResponse unwrap() {
        requireUnread();
        return response;
    }

    /** The stream may hold bytes that any other reader would miss. */
    void requireUnread() {
        if (input != null) {
            throw new IllegalStateException("The body is already being read through inputStream()");
        }
    }

    private <T extends @Nullable Object> CompletableFuture<@Nullable Void> forEach(
            Flow<T> items, Consumer<? super T> action) {
        return this.<Unit, @Nullable Void>read(UserCode.forEach(callbacks, items, action), unit -> null);
    }

    private <T, R extends @Nullable Object> CompletableFuture<R> read(SuspendingCall<T> work, Function<T, R> present) {
        return CallFuture.of(callbacks, work, present, unclaimed -> discard());
    }
}
