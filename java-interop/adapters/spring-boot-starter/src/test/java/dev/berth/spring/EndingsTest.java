package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.futures.FutureClient;
import dev.berth.message.Proxies;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Where Berth does more than Spring's default client: uploads, timeouts and calls that are given up. */
class EndingsTest extends Fixture {
    private final FutureClient berth = FutureClient.builder().proxy(Proxies.DIRECT).slotsPerHost(1).build();
    private final RestClient rest = restOn(berth);
    private final WebClient web = WebClient.builder().clientConnector(new BerthClientHttpConnector(berth)).build();

    /** With one slot, a call that has not ended keeps this one waiting. */
    @AfterEach
    void hasFreedTheSlot() throws Exception {
        try (berth) {
            assertThat(berth.get(jetty.url("/")).get(20, TimeUnit.SECONDS).text()).isEqualTo("hello");
        }
    }

    @Test
    void writesAnUploadOnTheCallingThread() {
        List<Thread> writers = new ArrayList<>();
        StreamingHttpOutputMessage.Body body = output -> {
            writers.add(Thread.currentThread());
            output.write(new byte[1 << 20]);
        };

        assertThat(rest.post().uri(jetty.url("/count")).body(body).retrieve().body(String.class)).isEqualTo("1048576");
        assertThat(writers).containsExactly(Thread.currentThread());
    }

    @Test
    void sendsALargeBodyAgainAfterA307() {
        assertThat(rest.post().uri(jetty.url("/redirect-to/307?/count")).body(new byte[200_000])
                .retrieve().body(String.class)).isEqualTo("200000");
    }

    @Test
    void anEarlyRefusalEndsAnEndlessUpload() {
        StreamingHttpOutputMessage.Body endless = output -> {
            while (true) {
                output.write(new byte[1 << 16]);
            }
        };

        assertThatThrownBy(() -> rest.post().uri(jetty.url("/status/413")).body(endless).retrieve().toBodilessEntity())
                .isInstanceOf(HttpClientErrorException.class).hasMessageContaining("413");
    }

    @Test
    void aBodyThatFailsEndsItsCall() {
        var failure = new IOException("The disk is gone");
        StreamingHttpOutputMessage.Body body = output -> {
            output.write(new byte[1 << 18]);
            throw failure;
        };
        Flux<byte[]> pieces = Flux.just(new byte[10]).concatWith(Mono.error(failure));

        assertThatThrownBy(() -> rest.post().uri(jetty.url("/count")).body(body).retrieve().toBodilessEntity())
                .cause().isSameAs(failure);
        assertThatThrownBy(() -> web.post().uri(jetty.url("/count")).body(pieces, byte[].class)
                .retrieve().toBodilessEntity().block()).hasRootCauseMessage("The disk is gone");
    }

    @Test
    void aReadTimeoutLimitsSilenceInTheBodyAndNamesItself() {
        RestClient impatient = restOn(berth.derive(settings -> settings.readTimeout(Duration.ofSeconds(1))));

        assertThatThrownBy(() -> get(impatient, jetty.url("/endless")))
                .cause().isInstanceOf(HttpTimeoutException.class).hasMessageContaining("readTimeout");
    }

    @Test
    void closingDoesNotWaitForAnEndlessBody() {
        assertThat(rest.get().uri(jetty.url("/endless")).retrieve().toBodilessEntity().getStatusCode().value())
                .isEqualTo(200);
    }

    @Test
    void aResponseThatIsLeftOpenGivesUpItsSlot() throws IOException {
        try (var open = rest.get().uri(jetty.url("/endless")).exchange((request, response) -> response, false)) {
            assertThat(get(rest, jetty.url("/"))).isEqualTo("hello");
            assertThat(open.getBody().readNBytes(5)).asString().isEqualTo("first");
        }
    }

    @Test
    void anInterruptEndsACall() {
        Thread.currentThread().interrupt();

        assertThatThrownBy(() -> get(rest, jetty.url("/silent"))).hasCauseInstanceOf(InterruptedIOException.class);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void cancellingEndsACallBeforeItsHead() throws InterruptedException {
        var call = web.get().uri(jetty.url("/silent")).retrieve().toBodilessEntity().subscribe();
        await(() -> !berth.snapshot().isEmpty());

        call.dispose();

        await(() -> berth.snapshot().isEmpty());
    }

    @Test
    void cancellingEndsACallWithinItsBody() {
        FutureClient patient = berth.derive(settings -> settings.unreadSlotTime(Duration.ofHours(1)));
        var entity = WebClient.builder().clientConnector(new BerthClientHttpConnector(patient)).build()
                .get().uri(jetty.url("/endless")).retrieve().toEntityFlux(String.class).block();

        assertThat(entity.getBody().blockFirst()).isEqualTo("first");
    }

    private static RestClient restOn(FutureClient client) {
        return RestClient.builder().requestFactory(new BerthClientHttpRequestFactory(client)).build();
    }
}
