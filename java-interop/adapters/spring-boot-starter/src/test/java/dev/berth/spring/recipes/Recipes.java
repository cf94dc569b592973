package dev.berth.spring.recipes;

import dev.berth.futures.FutureClient;
import dev.berth.spring.BerthClientHttpConnector;
import dev.berth.spring.BerthClientHttpRequestFactory;
import dev.berth.spring.BerthCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

/** The examples of the manual. */
public final class Recipes {
    private Recipes() {}

    public static class Naming {
        @Bean
        BerthCustomizer userAgent() {
            return settings -> settings.header("User-Agent", "harbour/1.0");
        }
    }

    public static RestClient restClient(FutureClient berth) {
        return RestClient.builder().requestFactory(new BerthClientHttpRequestFactory(berth)).build();
    }

    public static WebClient webClient(FutureClient berth) {
        return WebClient.builder().clientConnector(new BerthClientHttpConnector(berth)).build();
    }
}
