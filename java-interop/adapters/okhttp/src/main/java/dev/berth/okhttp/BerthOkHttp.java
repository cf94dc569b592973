package dev.berth.okhttp;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import java.util.Objects;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/** Moves an {@code OkHttpClient} to Berth's engine, with its interceptors and settings. It needs OkHttp 4.12 or 5. */
public final class BerthOkHttp {
    private BerthOkHttp() {}

    /**
     * A client like {@code existing} whose calls go over Berth, as do those of the clients that its
     * {@code newBuilder()} makes. It needs no closing, and {@code existing} stays as it is. On OkHttp 4, WebSockets
     * stay on OkHttp's own connections.
     *
     * @throws IllegalArgumentException naming what cannot be carried over, and before Android 7
     */
    public static OkHttpClient from(OkHttpClient existing) {
        Platforms.requireFutures();
        return move(existing, null);
    }

    /**
     * As {@link #from(OkHttpClient)}, on the pool of {@code client} and through its features, until that is closed.
     * Timeouts, redirects, proxies, protocols and TLS are as {@code existing} says, so {@code client} may have no
     * trust or client certificate of its own.
     */
    public static OkHttpClient from(OkHttpClient existing, FutureClient client) {
        return move(existing, Objects.requireNonNull(client, "client"));
    }

    /** As {@link #from(OkHttpClient, FutureClient)}, on a Kotlin client. */
    public static OkHttpClient from(OkHttpClient existing, HttpClient client) {
        Platforms.requireFutures();
        return move(existing, FutureClient.of(Objects.requireNonNull(client, "client")));
    }

    private static OkHttpClient move(OkHttpClient existing, @Nullable FutureClient shared) {
        if (existing.getClass() != OkHttpClient.class) {
            throw new IllegalArgumentException("The overrides of " + existing.getClass() + " cannot be carried over");
        }
        try {
            if (shared == null && existing.interceptors().stream().anyMatch(Rerouting.class::isInstance)) {
                return existing;
            }
            Internals.load();
            Rerouting rerouting = new Rerouting(shared);
            // Now, so that it is not the first call that fails.
            rerouting.transportOf(existing);
            OkHttpClient.Builder builder = existing.newBuilder();
            builder.interceptors().removeIf(Rerouting.class::isInstance);
            builder.interceptors().add(0, rerouting);
            return builder.build();
        } catch (LinkageError unknown) {
            throw new IllegalArgumentException(
                    "This OkHttp cannot be moved: Berth needs 4.12 or 5, on the class path", unknown);
        }
    }
}
