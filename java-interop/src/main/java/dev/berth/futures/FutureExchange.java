package dev.berth.futures;

import dev.berth.engine.Exchange;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.SuspendingCall;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.ByteSink;
import dev.berth.message.Request;
import dev.berth.message.StreamedResponse;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One request, taken step by step. It holds a slot and a connection until the body has been read, a step fails or is
 * ended from outside, or it is closed. Take one step at a time, and always close it.
 */
public final class FutureExchange implements AutoCloseable {
    private final Exchange exchange;
    private final CallbackExecutor callbacks;
    private volatile @Nullable FutureResponse response;

    FutureExchange(Exchange exchange, CallbackExecutor callbacks) {
        this.exchange = exchange;
        this.callbacks = callbacks;
    }

    /** The request, with the client's headers. */
    public Request getRequest() {
        return exchange.getRequest();
    }

    /** Sends the request and awaits the final head. A second call gives the same response. */
    public CompletableFuture<FutureResponse> readHeaders() {
        return CallFuture.<StreamedResponse, FutureResponse>of(
                callbacks, exchange::readHeaders, this::remember, unclaimed -> close());
    }

    /** The whole body, up to {@code maxBodyBytes}. It reads the headers first if need be. */
    public CompletableFuture<byte[]> readBody() {
        return read(caller -> exchange.readBody(caller));
    }

    /** Writes the body to {@code output} on the executor, and gives its size. It reads the headers if need be. */
    public CompletableFuture<Long> readBody(OutputStream output) {
        ByteSink sink = UserCode.sinkOf(callbacks, output);
        return read(caller -> exchange.readBody(sink, caller));
    }

    /** Frees the slot, and closes the connection if a body is still on its way. It only signals. */
    @Override
    public void close() {
        exchange.close();
    }

    private FutureResponse remember(StreamedResponse received) {
        FutureResponse known = response;
        if (known == null) {
            known = new FutureResponse(received, callbacks);
            response = known;
        }
        return known;
    }

    private <T> CompletableFuture<T> read(SuspendingCall<T> work) {
        FutureResponse known = response;
        if (known != null) {
            known.requireUnread();
        }
        return CallFuture.of(callbacks, work, Function.identity(), unclaimed -> close());
    }
}
