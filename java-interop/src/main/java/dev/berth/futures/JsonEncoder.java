package dev.berth.futures;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Writes a value as JSON, as {@code mapper::writeValueAsString} or {@code gson::toJson} does.
 *
 * @param <T> the values that it can write
 */
@FunctionalInterface
public interface JsonEncoder<T extends @Nullable Object> {
    /** The JSON text of {@code value}. */
    String encode(T value) throws IOException;
}
