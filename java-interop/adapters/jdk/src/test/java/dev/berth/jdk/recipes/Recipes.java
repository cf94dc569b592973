package dev.berth.jdk.recipes;

import dev.berth.futures.FutureClient;
import dev.berth.jdk.BerthHttpClient;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;

/** The examples of the manual. */
final class Recipes {
    private Recipes() {}

    static String fetch(FutureClient berth, URI uri) throws IOException, InterruptedException {
        HttpClient client = BerthHttpClient.of(berth);
        return client.send(HttpRequest.newBuilder(uri).build(), BodyHandlers.ofString()).body();
    }

    static RestClient restClient(FutureClient berth) {
        return RestClient.builder().requestFactory(new JdkClientHttpRequestFactory(BerthHttpClient.of(berth))).build();
    }

    static RestTemplate restTemplate(FutureClient berth) {
        return new RestTemplate(new JdkClientHttpRequestFactory(BerthHttpClient.of(berth)));
    }

    static WebClient webClient(FutureClient berth) {
        return WebClient.builder().clientConnector(new JdkClientHttpConnector(BerthHttpClient.of(berth))).build();
    }
}
