package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.EngineCoroutine;
import dev.berth.futures.internal.SuspendingCall;
import dev.berth.message.Request;
import dev.berth.message.StreamedResponse;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import kotlin.Unit;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Calls that block their thread, and that its interruption aborts. */
final class BlockingCalls {
    private final CallbackExecutor callbacks;

    BlockingCalls(CallbackExecutor callbacks) {
        this.callbacks = callbacks;
    }

    <T> T run(Request request, SuspendingCall<T> call) throws IOException {
        try {
            return EngineCoroutine.runBlocking(callbacks, call);
        } catch (InterruptedIOException interruption) {
            // A thread that was interrupted beforehand starts no call, which would have closed the request's streams.
            RequestBuilder.abandon(request);
            throw interruption;
        }
    }

    /** The call stays suspended in its block while {@code handler} runs on this thread. */
    <T extends @Nullable Object> T stream(HttpClient client, Request request, ResponseHandler<T> handler)
            throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            RequestBuilder.abandon(request);
            throw EngineCoroutine.interruption();
        }
        CompletableFuture<StreamedResponse> head = new CompletableFuture<>();
        CompletableFuture<Unit> handled = new CompletableFuture<>();
        EngineCoroutine<Unit> call = new EngineCoroutine<>(callbacks, (none, failure) -> {
            if (failure != null) {
                head.completeExceptionally(failure);
            }
        });
        call.start(caller -> client.<Unit>stream(request, (response, block) -> {
            head.complete(response);
            return FutureKt.await(handled, block);
        }, caller));
        try {
            return handler.handle(new FutureResponse(call.await(head), callbacks));
        } catch (Throwable failure) {
            handled.completeExceptionally(failure);
            throw failure;
        } finally {
            handled.complete(Unit.INSTANCE);
            call.join();
        }
    }
}
