package dev.berth.futures;

import dev.berth.message.BodyParser;
import dev.berth.message.HttpException;
import dev.berth.message.JsonType;
import dev.berth.message.Response;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The methods of {@link Response} that throw a checked exception, in the form that {@code thenApply} takes. The stage
 * then fails just as it does when the call fails: with the {@link HttpException} as the cause.
 */
public final class Responses {
    private Responses() {}

    /** As {@link Response#ensureSuccess}. */
    public static Response ensureSuccess(Response response) {
        try {
            return response.ensureSuccess();
        } catch (HttpException failure) {
            throw new CompletionException(failure);
        }
    }

    /** As {@link Response#parse}. */
    public static <T extends @Nullable Object> Function<Response, T> parse(BodyParser<T> parser) {
        Objects.requireNonNull(parser, "parser");
        return unchecked(response -> response.parse(parser));
    }

    /** As {@link Response#json(Class)}. */
    public static <T> Function<Response, T> json(Class<T> type) {
        Objects.requireNonNull(type, "type");
        return unchecked(response -> response.json(type));
    }

    /** As {@link Response#json(JsonType)}. */
    public static <T> Function<Response, T> json(JsonType<T> type) {
        Objects.requireNonNull(type, "type");
        return unchecked(response -> response.json(type));
    }

    private static <T extends @Nullable Object> Function<Response, T> unchecked(Reader<T> reader) {
        return response -> {
            try {
                return reader.read(response);
            } catch (HttpException failure) {
                throw new CompletionException(failure);
            }
        };
    }

    private interface Reader<T extends @Nullable Object> {
        T read(Response response) throws HttpException;
    }
}
