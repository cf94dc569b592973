package dev.berth.bench.clients;

import dev.berth.bench.Caller;
import dev.berth.bench.Client;
import dev.berth.bench.ClientKt;
import dev.berth.bench.Workload;
import dev.berth.futures.FutureClient;
import java.time.Duration;
import org.jspecify.annotations.NullMarked;
import org.jspecify.annotations.Nullable;

/** Berth from Java, on its default executor, with each future's callback starting its caller's next call. */
@NullMarked
public final class BerthJavaClient implements Client {
    private final FutureClient client;
    private final String url;
    private final byte @Nullable [] upload;

    /** Sets a client up to call {@code url} as {@code workload} says. */
    public BerthJavaClient(Workload workload, String url) {
        this.url = url;
        upload = workload.upload();
        client = FutureClient.builder()
                .slotsPerHost(workload.getCallsInFlight())
                .maxIdleTime(Duration.ofSeconds(ClientKt.KEEP_IDLE_SECONDS))
                .build();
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
    public void close() {
        client.close();
    }
}
