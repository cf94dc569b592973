package dev.berth.micrometer.recipes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.futures.FutureClient;
import dev.berth.micrometer.BerthObservations;
import dev.berth.micrometer.BerthPoolMetrics;
import dev.berth.micrometer.RecordingKt;
import dev.berth.micrometer.TroubledServerKt;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.junit.jupiter.api.Test;

class ObservingTest {
    @Test
    void timesACallByItsHost() {
        var meters = new SimpleMeterRegistry();
        var observations = ObservationRegistry.create();
        observations.observationConfig().observationHandler(DefaultMeterObservationHandler.builder(meters).build());
        observations.observationConfig().observationFilter(context -> {
            var host = context.getHighCardinalityKeyValue("server.address");
            return host == null ? context : context.addLowCardinalityKeyValue(host);
        });
        var client = new BerthObservations(observations).installOn(FutureClient.builder()).build();
        new BerthPoolMetrics(client, "api").bindTo(meters);
        try (client; var server = TroubledServerKt.troubledServer()) {
            client.get(server.url()).join();
            assertThat(RecordingKt.awaitTimer(meters).getId().getTag("server.address")).isEqualTo(server.getHost());
            assertThat(meters.get("berth.pool.parked").gauge().value()).isEqualTo(1);
        }
    }
}
