package dev.berth.spring;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.message.Request;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import reactor.core.publisher.Mono;

/**
 * Runs {@code WebClient} on Berth. Cancelling ends the call, before its head or within its body. A failure has the
 * type that the JDK's client throws, and Berth's own as its cause.
 */
public final class BerthClientHttpConnector implements ClientHttpConnector {
    private final Supplier<FutureClient> client;

    /** A connector whose calls go by the settings of {@code client}, which it never closes. */
    public BerthClientHttpConnector(FutureClient client) {
        FutureClient prepared = Calls.prepare(client);
        this.client = () -> prepared;
    }

    BerthClientHttpConnector(Supplier<FutureClient> client) {
        this.client = client;
    }

    @Override
    public Mono<ClientHttpResponse> connect(
            HttpMethod method, URI uri, Function<? super ClientHttpRequest, Mono<Void>> requestCallback) {
        return Mono.deferContextual(context -> {
            ReactiveRequest request = new ReactiveRequest(method, uri, context);
            return requestCallback.apply(request).then(Mono.defer(() -> send(request.toBerth())));
        });
    }

    private Mono<ClientHttpResponse> send(Request request) {
        return Mono.create(sink -> {
            CompletableFuture<FutureResponse> call = client.get().openStream(request);
            sink.onCancel(() -> Calls.abort(call));
            call.thenApply(ReactiveResponse::new).whenComplete((response, failure) -> {
                if (failure == null) {
                    sink.success(response);
                } else if (!call.isCancelled()) {
                    Calls.abort(call);
                    sink.error(Failures.translate(failure));
                }
            });
        });
    }
}
