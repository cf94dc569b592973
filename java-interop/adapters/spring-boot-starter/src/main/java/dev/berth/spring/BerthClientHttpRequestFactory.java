package dev.berth.spring;

import dev.berth.futures.FutureClient;
import java.net.URI;
import java.util.function.Supplier;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;

/**
 * Runs {@code RestClient} and {@code RestTemplate} on Berth. A request's body is written on the calling thread, and an
 * interrupt ends the call. A failure has the type that the JDK's client throws, and Berth's own as its cause.
 */
public final class BerthClientHttpRequestFactory implements ClientHttpRequestFactory {
    private final Supplier<FutureClient> client;

    /** A factory whose calls go by the settings of {@code client}, which it never closes. */
    public BerthClientHttpRequestFactory(FutureClient client) {
        FutureClient prepared = Calls.prepare(client);
        this.client = () -> prepared;
    }

    BerthClientHttpRequestFactory(Supplier<FutureClient> client) {
        this.client = client;
    }

    @Override
    public ClientHttpRequest createRequest(URI uri, HttpMethod method) {
        return new BlockingRequest(client.get(), method, uri);
    }
}
