package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import dev.berth.message.Proxies;
import dev.berth.spring.recipes.Recipes;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.reflect.RecordComponent;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;

class StarterTest extends Fixture {
    static class OwnClient {
        @Bean
        FutureClient own(HttpClient shared) {
            return FutureClient.of(shared).derive(settings -> settings.header("User-Agent", "own"));
        }
    }

    static class Meters {
        @Bean
        MeterRegistry registry() {
            return new SimpleMeterRegistry();
        }
    }

    @Test
    void allClientsShareOnePoolAndItsProperties() {
        var context = start("berth.headers.Tag=7", "berth.slots-per-host=1");
        String url = jetty.url("/echo");
        HttpHeaders blocking = rest(context).get().uri(url).retrieve().toEntity(String.class).getHeaders();
        HttpHeaders reactive = web(context).get().uri(url).retrieve().toEntity(String.class).block().getHeaders();
        var direct = context.getBean(FutureClient.class).get(url).join().getHeaders();

        assertThat(List.of(blocking, reactive)).allSatisfy(headers -> {
            assertThat(headers.getFirst("Echo-Header-Tag")).isEqualTo("7");
            assertThat(headers.getFirst("Client-Port")).isEqualTo(direct.get("Client-Port"));
        });
        assertThat(context.getBean(HttpClient.class).snapshot()).hasSize(1);
    }

    @Test
    void aCustomizerComesAfterThePropertiesAndOwnBeansWin() {
        assertThat(agentOf(start(Recipes.Naming.class, "berth.headers.User-Agent=file"))).isEqualTo("harbour/1.0");
        assertThat(agentOf(start(OwnClient.class))).isEqualTo("own");
        assertThat(agentOf(start(isBoot3() ? "spring.http.client.factory=jdk"
                : "spring.http.clients.imperative.factory=jdk"))).startsWith("Java-http-client");
    }

    @Test
    void bootsRedirectsApply() {
        var context = start(boot("redirects=dont-follow"));
        String url = jetty.url("/redirect/1");

        assertThat(rest(context).get().uri(url).retrieve().toBodilessEntity().getStatusCode().value()).isEqualTo(302);
        assertThat(web(context).get().uri(url).retrieve().toBodilessEntity().block().getStatusCode().value())
                .isEqualTo(302);
    }

    @Test
    void bootsReadTimeoutApplies() {
        var context = start(boot("read-timeout=200ms"));

        assertThatThrownBy(() -> get(rest(context), jetty.url("/silent"))).hasMessageContaining("200");
        assertThatThrownBy(() -> get(web(context), jetty.url("/silent"))).hasMessageContaining("readTimeout");
    }

    @ParameterizedTest
    @ValueSource(strings = {
        "slots-per-hots=1", "slots-per-host=0", "read-timeout=soon", "connect-timeout=-1s", "proxy=ftp://a:secret@b",
        "pins.localhost=md5/abc", "hedging.after=1s", "rate-limit.enable=true",
    })
    void aBadPropertyStopsTheStartAndIsNamed(String property) {
        Throwable failure = catchThrowable(() -> start("berth." + property));

        assertThat(failure).hasStackTraceContaining("berth." + property.split("[=.]")[0]);
        assertThat(Stream.iterate(failure, Objects::nonNull, Throwable::getCause).map(Throwable::toString))
                .noneMatch(message -> message.contains("secret"));
    }

    @Test
    void everyPropertyIsAppliedAndDescribed() throws Exception {
        RecordComponent[] components = BerthProperties.class.getRecordComponents();
        var unset = (BerthProperties) BerthProperties.class.getDeclaredConstructors()[0]
                .newInstance(new Object[components.length]);
        Path classes = Path.of(BerthProperties.class.getProtectionDomain().getCodeSource().getLocation().toURI());
        String metadata = Files.readString(classes.resolve("META-INF/spring-configuration-metadata.json"));

        assertThat(unset.all()).hasSameSizeAs(components).allSatisfy(property -> assertThat(metadata)
                .containsPattern("\"berth\\." + property.key()
                        + "(\\.enabled)?\",\\s+\"type\": \".*\",\\s+\"description\""));
    }

    @Test
    void aCallIsObservedOnceAndThePoolHasGauges() throws InterruptedException {
        var context = start(Meters.class);
        MeterRegistry registry = context.getBean(MeterRegistry.class);

        rest(context).get().uri(jetty.url("/bytes/{size}"), 5).retrieve().body(String.class);
        assertThat(registry.get("http.client.requests").tag("uri", "/bytes/{size}").timer().count()).isEqualTo(1);
        assertThat(registry.find("berth.client.requests").timers()).isEmpty();

        context.getBean(FutureClient.class).get(jetty.url("/bytes/{n}"), request -> request.path("n", 5)).join();
        await(() -> registry.find("berth.client.requests").tag("uri", "/bytes/{n}").timer() != null);
        await(() -> registry.get("berth.pool.parked").gauge().value() >= 1);
    }

    @Test
    void callsInFlightFinishOnShutdown() throws Exception {
        var context = start();
        FutureClient client = context.getBean(FutureClient.class);
        var call = web(context).get().uri(jetty.url("/held")).retrieve().bodyToMono(String.class).toFuture();
        arrived.acquire();

        CompletableFuture<?> closing = CompletableFuture.runAsync(context::close);
        await(() -> client.get(jetty.url("/")).handle((response, failure) -> failure != null).join());
        release.release();

        assertThat(call.get()).isEqualTo("released");
        closing.get();
    }

    @Test
    void theGracePeriodIsBootsAndCoversTheKotlinBean() throws Exception {
        var context = start("spring.lifecycle.timeout-per-shutdown-phase=500ms");
        HttpClient kotlin = context.getBean(HttpClient.class);
        var call = FutureClient.of(kotlin).get(jetty.url("/silent"));
        await(() -> !kotlin.snapshot().isEmpty());
        long start = System.nanoTime();

        context.close();

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(450));
        assertThatThrownBy(call::join).cause().hasFieldOrPropertyWithValue("kind", HttpException.Kind.CLOSED);
    }

    @Test
    void theClientsWorkWithoutBoot() {
        try (FutureClient berth = FutureClient.builder().proxy(Proxies.DIRECT).build()) {
            assertThat(get(Recipes.restClient(berth), jetty.url("/"))).isEqualTo("hello");
            assertThat(get(Recipes.webClient(berth), jetty.url("/"))).isEqualTo("hello");
        }
    }

    private static String agentOf(ConfigurableApplicationContext context) {
        return rest(context).get().uri(jetty.url("/echo")).retrieve().toBodilessEntity()
                .getHeaders().getFirst("Echo-Header-User-Agent");
    }
}
