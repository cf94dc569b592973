package dev.berth.bench.clients;

import dev.berth.bench.Caller;
import dev.berth.bench.ClientKt;
import dev.berth.bench.HoldingClient;
import dev.berth.bench.Workload;
import dev.berth.futures.FutureClient;
import java.time.Duration;
import org.jspecify.annotations.NullMarked;
import org.jspecify.annotations.Nullable;

/** Berth from Java, with each future's callback starting its caller's next call. */
@NullMarked
public final class BerthJavaClient implements HoldingClient {
    private static final Duration KEEP_IDLE = Duration.ofSeconds(ClientKt.KEEP_IDLE_SECONDS);

    private final FutureClient client;
    private final String url;
    private final byte @Nullable [] upload;

    /** Sets a client up to call {@code url} as {@code workload} says, with callbacks on or off the engine. */
    public BerthJavaClient(Workload workload, String url, boolean onEngine) {
        this.url = url;
        upload = workload.upload();
        var builder = FutureClient.builder().completeOnEngineThreads(onEngine);
        if (!workload.isDistant()) {
            builder.slotsPerHost(workload.getCallsInFlight()).maxIdleTime(KEEP_IDLE);
        }
        client = builder.build();
    }

    @Override
    public void launch(Caller caller) {
        if (!caller.begin()) {
            return;
        }
        var call = upload == null ? client.get(url) : client.post(url, request -> request.body(upload));
        call.whenComplete((response, failure) -> {
            if (failure == null) {
                caller.end(response.getStatus(), response.bytes());
                launch(caller);
            } else {
                caller.fail(failure);
            }
        });
    }

    @Override
    public void hold(String slowUrl) {
        client.get(slowUrl, request -> request.timeout(KEEP_IDLE).readTimeout(KEEP_IDLE));
    }

    @Override
    public void close() {
        client.close();
    }
}
