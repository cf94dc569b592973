package dev.berth.futures;

import dev.berth.message.BodyParser;
import dev.berth.message.HttpException;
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
        return response -> {
            try {
                return response.parse(parser);
            } catch (HttpException failure) {
                throw new CompletionException(failure);
            }
        };
    }
}
