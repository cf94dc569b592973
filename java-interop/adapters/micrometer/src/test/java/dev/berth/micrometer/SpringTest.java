package dev.berth.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.futures.FutureClient;
import dev.berth.jdk.BerthHttpClient;
import dev.berth.testing.ScriptedServer;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Hooks;

class SpringTest {
    private final List<String> uris = new CopyOnWriteArrayList<>();
    private final ObservationRegistry registry = ObservationRegistry.create();
    private final ScriptedServer server = ScriptedServer.answering((peer, request) -> peer.respond(200, "Ada"));
    private final FutureClient berth = new BerthObservations(registry).installOn(FutureClient.builder()).build();
    private final BerthHttpClient http = BerthHttpClient.of(berth);
    private final RestClient.Builder rest = RestClient.builder().baseUrl(server.url("/v1"))
            .requestFactory(new JdkClientHttpRequestFactory(http)).observationRegistry(registry);

    @BeforeEach
    void record() {
        registry.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public void onStart(Observation.Context context) {
                if ("berth.client.requests".equals(context.getName())) {
                    uris.add(context.getLowCardinalityKeyValue("uri").getValue());
                }
            }

            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }
        });
    }

    @AfterEach
    void close() {
        berth.close();
        server.close();
    }

    @Test
    void restClientLendsItsTemplateWithoutTheQuery() {
        rest.build().get().uri("/users/{id}?key=secret", 7).retrieve().body(String.class);
        assertThat(uris).singleElement().asString().endsWith("/users/{id}");
    }

    @Test
    void restTemplateLendsItsTemplateWithoutTheOrigin() {
        var template = new RestTemplate(new JdkClientHttpRequestFactory(http));
        template.setObservationRegistry(registry);
        template.getForObject(server.url("/users/{id}"), String.class, 7);
        assertThat(uris).containsExactly("/users/{id}");
    }

    @Test
    void webClientLendsItsTemplateWhereReactorPropagatesContext() {
        Hooks.enableAutomaticContextPropagation();
        try {
            WebClient.builder().clientConnector(new JdkClientHttpConnector(http)).observationRegistry(registry).build()
                    .get().uri(server.url("/users/{id}"), 7).retrieve().bodyToMono(String.class).block();
        } finally {
            Hooks.disableAutomaticContextPropagation();
        }
        assertThat(uris).containsExactly("/users/{id}");
    }

    @Test
    void anotherCallUnderSpringsObservationHasNoTemplate() {
        rest.requestInterceptor((request, body, next) -> {
            berth.get(server.url("/token")).join();
            return next.execute(request, body);
        }).build().get().uri("/users/{id}", 7).retrieve().body(String.class);
        assertThat(uris).hasSize(2).startsWith("none").last().asString().endsWith("/users/{id}");
    }
}
