package dev.berth.futures;

import dev.berth.message.Request;
import dev.berth.message.RequestBody;
import dev.berth.message.Response;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Sees, changes, repeats or answers requests. It runs on the client's executor, under the call's timeout, and may
 * block. What it throws, or fails its stage with, reaches the caller.
 */
@FunctionalInterface
public interface FutureInterceptor {
    /** Answers {@code request}, usually with what {@link Chain#proceed} returns. */
    CompletionStage<FutureResponse> intercept(Request request, Chain chain) throws IOException;

    /** The rest of the way to the server. It serves until the interceptor's stage completes. */
    interface Chain {
        /**
         * Sends {@code request} on, one at a time. The call owns the response, and proceeding again releases it, so
         * read what you need of it first.
         */
        CompletableFuture<FutureResponse> proceed(Request request);

        /** Makes an answer of a response in memory. */
        FutureResponse respond(Response response);

        /** Writes {@code body} to {@code output}, as signing needs. This uses up a body that is not replayable. */
        CompletableFuture<@Nullable Void> writeTo(RequestBody body, OutputStream output);
    }
}
