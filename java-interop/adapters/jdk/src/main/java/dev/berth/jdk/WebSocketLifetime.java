package dev.berth.jdk;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Berth's WebSocket lives inside a handler, and the JDK's until it is closed. This keeps the handler going. */
final class WebSocketLifetime implements OpenCalls.Abortable {
    private final CompletableFuture<@Nullable Void> inUse = new CompletableFuture<>();
    private final CompletableFuture<Throwable> failed = new CompletableFuture<>();
    private final Runnable leave;

    WebSocketLifetime(OpenCalls calls) throws IOException {
        leave = calls.add(this);
    }

    /** Ties this to Berth's call, so that a failure of either ends the other. */
    void follow(CompletableFuture<?> call) {
        onFailure(call::completeExceptionally);
        call.whenComplete((none, failure) -> {
            if (failure != null) {
                fail(failure);
            }
            leave.run();
        });
    }

    /** What the handler returns. */
    CompletionStage<@Nullable Void> inUse() {
        return inUse;
    }

    /** {@code action} may run on any thread, so it must not block. */
    void onFailure(Consumer<Throwable> action) {
        failed.thenAccept(action);
    }

    void end() {
        inUse.complete(null);
    }

    void fail(Throwable failure) {
        failed.complete(failure);
        leave.run();
    }

    @Override
    public void abort(IOException reason) {
        fail(reason);
    }
}
