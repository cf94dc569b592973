package dev.berth.jdk;

import dev.berth.futures.FutureWebSocket;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How a WebSocket ends, for all its parts. Until then it counts among the adapter's open calls. */
final class WebSocketLifetime implements OpenCalls.Abortable {
    private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
    private final CompletableFuture<Throwable> failed = new CompletableFuture<>();
    private final Runnable leave;

    WebSocketLifetime(OpenCalls calls) throws IOException {
        leave = calls.add(this);
    }

    /** Ties this to Berth's socket: a failure of either ends the other, and the end of this closes it. */
    void follow(CompletableFuture<FutureWebSocket> opening) {
        onFailure(failure -> {
            opening.completeExceptionally(failure);
            opening.thenAccept(FutureWebSocket::abort);
        });
        opening.whenComplete((socket, failure) -> {
            if (failure != null) {
                fail(failure);
            } else {
                onEnd(() -> socket.close().whenComplete((status, unconfirmed) -> leave.run()));
            }
        });
    }

    void onEnd(Runnable action) {
        ended.thenRun(action);
    }

    /** {@code action} may run on any thread, so it must not block. */
    void onFailure(Consumer<Throwable> action) {
        failed.thenAccept(action);
    }

    void end() {
        ended.complete(null);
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
