package dev.berth.jdk.recipes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.futures.FutureClient;
import dev.berth.testing.ScriptedServer;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.Test;

class RecipesTest {
    @Test
    void everyRecipeCallsThroughBerth() throws Exception {
        try (var server = ScriptedServer.answering((peer, request) -> peer.respond(200, request.header("Via")));
                var berth = FutureClient.builder().proxy(url -> null).header("Via", "Berth").build()) {
            String url = server.url();

            assertThat(List.of(
                    Recipes.fetch(berth, URI.create(url)),
                    Recipes.restClient(berth).get().uri(url).retrieve().body(String.class),
                    Recipes.restTemplate(berth).getForObject(url, String.class),
                    Recipes.webClient(berth).get().uri(url).retrieve().bodyToMono(String.class).block()))
                    .containsOnly("Berth");
        }
    }
}
