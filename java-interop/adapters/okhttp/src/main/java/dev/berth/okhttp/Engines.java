package dev.berth.okhttp;

import dev.berth.futures.ClientBuilder;
import dev.berth.futures.FutureClient;
import java.time.Duration;
import java.util.Map;
import java.util.WeakHashMap;
import okhttp3.ConnectionPool;

/** One engine in place of each of OkHttp's pools. None is closed: its threads end once it has no connection. */
final class Engines {
    /** OkHttp's dispatcher limits the enqueued calls, and nothing limits the others. */
    private static final int SLOTS_PER_HOST = 1 << 16;
    private static final int DEFAULT_MAX_IDLE = 5;
    private static final Duration DEFAULT_KEEP_ALIVE = Duration.ofMinutes(5);
    private static final Map<ConnectionPool, FutureClient> BY_POOL = new WeakHashMap<>();

    private Engines() {}

    static synchronized FutureClient of(ConnectionPool pool) {
        return BY_POOL.computeIfAbsent(pool, Engines::create);
    }

    private static FutureClient create(ConnectionPool pool) {
        // A completion only wakes the thread that runs the call's interceptors.
        ClientBuilder builder = FutureClient.builder()
                .completeOnEngineThreads(true)
                .slotsPerHost(SLOTS_PER_HOST)
                .dnsCacheTime(Duration.ZERO);
        int maxIdle = Internals.maxIdleOf(pool);
        Duration keepAlive = Internals.keepAliveOf(pool);
        if (maxIdle != DEFAULT_MAX_IDLE || !keepAlive.equals(DEFAULT_KEEP_ALIVE)) {
            builder.maxIdleConnections(maxIdle).maxIdleTime(keepAlive);
        }
        return builder.build();
    }
}
