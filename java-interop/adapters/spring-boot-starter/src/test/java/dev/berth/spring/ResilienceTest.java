package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.dump.UpstreamState;
import dev.berth.futures.FutureClient;
import dev.berth.testing.Loopback;
import dev.berth.testing.ScriptedServer;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.context.ConfigurableApplicationContext;

class ResilienceTest extends Fixture {
    @Test
    void springsCallsAreBalancedAndAnEjectionIsCounted() {
        String instances = "127.0.0.1:" + jetty.getPort() + ",127.0.0.1:" + Loopback.freePorts(1).get(0);
        var context = start(StarterTest.Meters.class, "berth.balancing.enabled=true",
                "berth.balancing.instances.orders=" + instances, "berth.balancing.ejection-time=1h");

        assertThat(get(rest(context), "http://orders/")).isEqualTo("hello");
        assertThat(get(web(context), "http://orders/")).isEqualTo("hello");

        assertThat(decisions(context, "INSTANCE_EJECTED")).isEqualTo(1);
        assertThat(context.getBean(MeterRegistry.class).get("berth.upstreams").tag("condition", "EJECTED")
                .gauge().value()).isEqualTo(1);
    }

    @Test
    void theCircuitOpensOnlyIfEnabled() {
        try (var server = ScriptedServer.answering((peer, request) -> peer.respond(500))) {
            var off = start("berth.circuit-breaker.enabled=false", "berth.circuit-breaker.window=1");
            var on = start("berth.circuit-breaker.enabled=true", "berth.circuit-breaker.window=1");

            assertThatThrownBy(() -> get(rest(off), server.url())).hasMessageContaining("500");
            assertThatThrownBy(() -> get(rest(on), server.url())).hasMessageContaining("500");

            assertThat(off.getBean(FutureClient.class).dump().getUpstreams()).isEmpty();
            assertThatThrownBy(() -> get(rest(on), server.url())).hasMessageContaining("circuitBreaker");
        }
    }

    @Test
    void aLateCallIsHedgedAndItsRefusalPausesTheOrigin() {
        AtomicInteger seen = new AtomicInteger();
        try (var server = ScriptedServer.answering((peer, request) -> {
            if (seen.getAndIncrement() > 0) {
                peer.respond(429, "", "Retry-After: 60");
            }
        })) {
            var context = start(StarterTest.Meters.class, "berth.hedging.enabled=true", "berth.hedging.after=20ms",
                    "berth.rate-limit.enabled=true");

            assertThatThrownBy(() -> get(rest(context), server.url())).hasMessageContaining("429");

            assertThat(decisions(context, "HEDGING")).isEqualTo(1);
            assertThat(context.getBean(FutureClient.class).dump().getUpstreams())
                    .extracting(UpstreamState::getCondition).containsExactly(UpstreamState.Condition.PAUSED);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {
        "balancing.instances.orders=no-port", "balancing.eject-after=0", "balancing.ejection-time=0s",
        "circuit-breaker.failure-ratio=2", "circuit-breaker.open-time=0s", "rate-limit.per-second=0",
        "rate-limit.burst=5", "rate-limit.max-pause=0s", "hedging.after=0s",
    })
    void eachKeyReachesItsSettingAndABadOneIsRefused(String property) {
        String group = "berth." + property.split("\\.")[0];
        String[] pair = property.split("=");
        var source = new MapConfigurationPropertySource(Map.of(group + ".enabled", true, "berth." + pair[0], pair[1]));
        BerthProperties properties = new Binder(source).bindOrCreate("berth", BerthProperties.class);

        assertThatThrownBy(() -> properties.newClient(settings -> {})).hasMessageContaining(group + " is invalid");
    }

    private static double decisions(ConfigurableApplicationContext context, String decision) {
        return context.getBean(MeterRegistry.class).get("berth.client.decisions").tag("decision", decision)
                .counter().count();
    }
}
