package dev.berth.futures;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a streamed response, and may block.
 *
 * @param <T> what it makes of the response
 */
@FunctionalInterface
public interface ResponseHandler<T extends @Nullable Object> {
    /** The result of the call. What this throws fails the call. */
    T handle(FutureResponse response) throws IOException;
}
