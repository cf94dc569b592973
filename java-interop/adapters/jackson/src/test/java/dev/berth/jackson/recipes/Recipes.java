package dev.berth.jackson.recipes;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.futures.FutureClient;
import dev.berth.futures.Responses;
import dev.berth.jackson.Jackson2Codec;
import dev.berth.message.JsonType;
import dev.berth.message.Request;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** The examples of the manual. */
public final class Recipes {
    private Recipes() {}

    public record User(String name, int age) {}

    public static FutureClient withJackson(FutureClient client, ObjectMapper mapper) {
        return client.derive(settings -> settings.jsonCodec(Jackson2Codec.of(mapper)));
    }

    public static User register(FutureClient client, String url, User user) throws IOException {
        return client.execute(client.request(url).method("POST").json(user).build()).ensureSuccess().json(User.class);
    }

    public static CompletableFuture<List<User>> users(FutureClient client, String url) {
        return client.get(url)
                .thenApply(Responses::ensureSuccess)
                .thenApply(Responses.json(new JsonType<List<User>>() {}));
    }

    public static CompletableFuture<?> eachLine(FutureClient client, Request request, Consumer<User> action) {
        return client.streamAsync(request, response -> response.ensureSuccess().jsonLines(User.class, action));
    }

    public static CompletableFuture<?> eachEvent(FutureClient client, Request request, Consumer<User> action) {
        return client.events(request, event -> action.accept(event.json(User.class)));
    }
}
