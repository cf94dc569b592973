package dev.berth.futures;

import java.io.IOException;
import java.util.concurrent.CompletionStage;

/** Gets a new bearer token. It runs on the executor of the client whose call needs the token, and may block. */
@FunctionalInterface
public interface FutureTokenSource {
    /**
     * A token to use from now on. This method may call the same client, and those calls go without the token. A call
     * that starts later or on another thread, as in {@code thenCompose}, must say
     * {@code removeHeader("Authorization")}, or it waits for the token that it is meant to fetch.
     */
    CompletionStage<String> fetch() throws IOException;
}
