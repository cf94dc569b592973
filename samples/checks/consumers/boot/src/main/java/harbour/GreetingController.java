package harbour;

import dev.berth.futures.FutureClient;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** Answers with what it fetches from another server. */
@RestController
class GreetingController {
    private final FutureClient client;
    private final RestClient rest;
    private final String url;

    GreetingController(FutureClient client, RestClient rest, @Value("${upstream.url}") String url) {
        this.client = client;
        this.rest = rest;
        this.url = url;
    }

    @GetMapping("/greeting")
    CompletableFuture<Greeting> greeting() {
        return client.get(url).thenApply(response -> new Greeting(response.text(), response.getVersion().name()));
    }

    /** A GET and a POST by Spring's own client, which also writes and reads the JSON. */
    @GetMapping("/echoed")
    Greeting echoed() {
        URI plain = URI.create(url);
        Greeting greeting = new Greeting(rest.get().uri(plain).retrieve().body(String.class), "echoed");
        return rest.post().uri(plain.resolve("echo")).body(greeting).retrieve().body(Greeting.class);
    }

    record Greeting(String text, String version) {}
}
