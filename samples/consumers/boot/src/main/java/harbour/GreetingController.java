package harbour;

import dev.berth.futures.FutureClient;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Answers with what it fetches from another server. */
@RestController
class GreetingController {
    private final FutureClient client;
    private final String url;

    GreetingController(FutureClient client, @Value("${upstream.url}") String url) {
        this.client = client;
        this.url = url;
    }

    @GetMapping("/greeting")
    CompletableFuture<Greeting> greeting() {
        return client.get(url).thenApply(response -> new Greeting(response.text(), response.getVersion().name()));
    }

    record Greeting(String text, String version) {}
}
