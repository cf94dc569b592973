package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.testing.JettyRoutes;
import java.io.ByteArrayInputStream;
import java.net.http.HttpTimeoutException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.core.SpringVersion;
import org.springframework.core.io.InputStreamResource;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Flux;

@ParameterizedClass
@EnumSource(Subject.class)
class SpringTest extends Fixture {
    SpringTest(Subject subject) {
        super(subject);
    }

    @BeforeAll
    static void runsOnTheIntendedVersion() {
        assertThat(SpringVersion.getVersion()).startsWith(System.getProperty("spring.major", "6") + ".");
    }

    @Test
    void restClientSendsAndReceives() {
        var response = rest().post().uri(jetty.tlsUrl("/echo")).header("Tag", "1", "2").body("text")
                .retrieve().toEntity(String.class);

        assertThat(response.getBody()).isEqualTo("text");
        assertThat(response.getHeaders().getValuesAsList("Echo-Header-Tag")).containsExactly("1", "2");
        assertThat(rest().get().uri(jetty.tlsUrl("/redirect/2")).retrieve().body(String.class)).isEqualTo("hello");
        assertThat(rest().delete().uri(jetty.tlsUrl("/status/204")).retrieve().body(String.class)).isNull();
        assertThatThrownBy(() -> rest().get().uri(jetty.tlsUrl("/status/404")).retrieve().toBodilessEntity())
                .isInstanceOf(HttpClientErrorException.NotFound.class);
        assertThat(berthCalls).hasValue(subject == Subject.BERTH ? 4 : 0);
    }

    @Test
    void restTemplateSendsAndReceives() {
        var template = new RestTemplate(new JdkClientHttpRequestFactory(client));
        var stream = new InputStreamResource(new ByteArrayInputStream(new byte[2 << 20]));

        assertThat(template.getForObject(jetty.tlsUrl("/"), String.class)).isEqualTo("hello");
        assertThat(template.postForObject(jetty.tlsUrl("/count"), stream, String.class)).isEqualTo("2097152");
    }

    @Test
    void aCompressedBodyIsDecodedOnce() {
        // Spring 7 asks for gzip and decodes it. Spring 6 does neither.
        assertThat(rest().get().uri(jetty.tlsUrl("/gzip/bytes/90000")).retrieve().body(byte[].class))
                .isEqualTo(JettyRoutes.content(90_000));
    }

    @Test
    void uploadsRunOnTheClientsExecutor() {
        var writer = new AtomicReference<String>();
        rest().post().uri(jetty.tlsUrl("/count")).body(output -> writer.set(Thread.currentThread().getName()))
                .retrieve().toBodilessEntity();

        assertThat(writer.get()).startsWith(subject == Subject.BERTH ? "berth.callback" : "SimpleAsyncTaskExecutor");
    }

    @Test
    void springsTimeoutAbortsTheWaitForTheHead() {
        var server = stallAfter("");
        assertThatThrownBy(() -> hasty().get().uri(server.url()).retrieve().body(String.class))
                .isInstanceOf(ResourceAccessException.class).hasCauseInstanceOf(HttpTimeoutException.class);
        server.awaitAllClosed();
    }

    @Test
    void springsTimeoutAbortsTheBody() {
        var server = stallAfter(HALF_A_BODY);
        assertThatThrownBy(() -> hasty().get().uri(server.url()).retrieve().body(String.class))
                .isInstanceOf(RestClientException.class);
        server.awaitAllClosed();
    }

    @Test
    void webClientStreamsBothWays() {
        Flux<String> lines = Flux.range(0, 500).map(number -> number + "\n");
        var echoed = web().post().uri(jetty.tlsUrl("/echo")).body(lines, String.class)
                .retrieve().bodyToFlux(String.class).collectList().block();

        assertThat(echoed).hasSize(500).endsWith("499");
        assertThat(web().get().uri(jetty.tlsUrl("/status/204")).retrieve().bodyToMono(String.class).block()).isNull();
        assertThatThrownBy(() -> web().get().uri(jetty.tlsUrl("/status/404")).retrieve().toBodilessEntity().block())
                .isInstanceOf(WebClientResponseException.NotFound.class);
        assertThat(berthCalls).hasValue(subject == Subject.BERTH ? 3 : 0);
    }

    @Test
    void webClientCancelsBeforeTheHead() {
        var server = stallAfter("");
        var call = web().get().uri(server.url()).retrieve().bodyToMono(String.class).subscribe();
        assertThat(server.awaitRequests(1)).hasSize(1);
        call.dispose();
        server.awaitAllClosed();
    }

    @Test
    void webClientKeepsReadingABodyThatWasCancelled() throws Exception {
        var mayFinish = new CountDownLatch(1);
        var server = answer((peer, request) -> {
            peer.send("HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nfirst\n");
            mayFinish.await();
            peer.send("rest");
        });
        assertThat(web().get().uri(server.url()).retrieve().bodyToFlux(String.class).blockFirst()).isEqualTo("first");

        // Spring's connector does not pass the cancellation on, so the call ends only with its body.
        adapter.shutdown();
        assertThat(adapter.isTerminated()).isEqualTo(subject == Subject.JDK);
        mayFinish.countDown();
        assertThat(adapter.awaitTermination(PATIENCE)).isTrue();
    }

    private RestClient rest() {
        return RestClient.builder().requestFactory(new JdkClientHttpRequestFactory(client)).build();
    }

    private RestClient hasty() {
        var factory = new JdkClientHttpRequestFactory(client);
        factory.setReadTimeout(BRIEF);
        return RestClient.builder().requestFactory(factory).build();
    }

    private WebClient web() {
        return WebClient.builder().clientConnector(new JdkClientHttpConnector(client)).build();
    }
}
