package dev.berth.futures;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Uses an open WebSocket, and may block.
 *
 * @param <T> what it makes of the conversation
 */
@FunctionalInterface
public interface WebSocketHandler<T extends @Nullable Object> {
    /** The result of the call. What this throws fails the call. */
    T handle(FutureWebSocket socket) throws IOException;
}
