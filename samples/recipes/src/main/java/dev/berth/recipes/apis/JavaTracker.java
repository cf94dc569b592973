package dev.berth.recipes.apis;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.futures.Responses;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

final class JavaTracker {
    private JavaTracker() {}

    static FutureClient tracker(FutureClient shared, String url) {
        return shared.derive(settings -> settings.baseUrl(url).header("Accept", "application/json"));
    }

    static CompletableFuture<String[]> tickets(FutureClient tracker, ObjectMapper mapper, String project) {
        return tracker.get("projects/{name}/tickets", request -> request.path("name", project).query("open", true))
                .thenApply(Responses::ensureSuccess)
                .thenApply(Responses.parse(text -> mapper.readValue(text, String[].class)));
    }

    static void closeTicket(FutureClient tracker, long id) throws IOException {
        tracker.execute(tracker.request("tickets/{id}").method("DELETE").path("id", id).build()).ensureSuccess();
    }

    static String fetchThrough(HttpClient shared, String url) {
        try (FutureClient view = FutureClient.of(shared)) {
            return view.get(url).join().text();
        }
    }
}
