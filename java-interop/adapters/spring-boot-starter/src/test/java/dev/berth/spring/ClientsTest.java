package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.futures.FutureClient;
import dev.berth.message.Proxies;
import dev.berth.testing.JettyRoutes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What must be the same on Berth as on Spring's default client. */
@ParameterizedClass
@ValueSource(strings = {"Berth", "Java-http-client"})
class ClientsTest extends Fixture {
    private static final byte[] LARGE = JettyRoutes.content(1 << 20);

    private final FutureClient berth = FutureClient.builder().proxy(Proxies.DIRECT).build();
    private final String agent;

    ClientsTest(String agent) {
        this.agent = agent;
    }

    @AfterEach
    void leavesNoCall() throws InterruptedException {
        try (berth) {
            await(() -> berth.snapshot().values().stream().allMatch(usage -> usage.getActive() == 0));
        }
    }

    @Test
    void sendsMethodTargetHeadersAndBody() {
        URI uri = URI.create(jetty.url("/echo?a=%2f+b&c='d'"));
        var blocking = rest(20).patch().uri(uri).header("Tag", "1", "2").body("text").retrieve().toEntity(String.class);
        var reactive = web(20).patch().uri(uri).header("Tag", "1", "2").bodyValue("text")
                .retrieve().toEntity(String.class).block();

        assertThat(List.of(blocking, reactive)).allSatisfy(response -> {
            HttpHeaders headers = response.getHeaders();
            assertThat(response.getBody()).isEqualTo("text");
            assertThat(headers.getFirst("Echo-Method")).isEqualTo("PATCH");
            assertThat(headers.getFirst("Echo-Target")).isEqualTo("/echo?a=%2f+b&c='d'");
            assertThat(headers.getValuesAsList("Echo-Header-Tag")).containsExactly("1", "2");
            assertThat(headers.getFirst("Echo-Header-Content-Length")).isEqualTo("4");
            assertThat(headers.getFirst("Echo-Header-User-Agent")).startsWith(agent);
        });
    }

    @Test
    void readsStatusesAndCompressedBodies() {
        assertThat(get(rest(20), jetty.url("/status/204"))).isNull();
        assertThat(get(web(20), jetty.url("/status/204"))).isNull();
        assertThat(get(rest(20), jetty.url("/gzip/bytes/90000"))).hasSize(90_000);
        assertThat(get(web(20), jetty.url("/gzip/bytes/90000"))).hasSize(90_000);
        assertThat(rest(20).head().uri(jetty.url("/")).retrieve().toBodilessEntity().getHeaders().getContentLength())
                .isEqualTo(5);
        assertThatThrownBy(() -> get(rest(20), jetty.url("/status/404")))
                .isInstanceOf(HttpClientErrorException.NotFound.class).hasMessageContaining("404 Not Found");
    }

    @Test
    void streamsUploads() {
        var stream = new InputStreamResource(new ByteArrayInputStream(LARGE));
        Flux<byte[]> pieces = Flux.range(0, 64).map(index -> new byte[1 << 14]);

        assertThat(rest(20).post().uri(jetty.url("/echo")).body(stream).retrieve().body(byte[].class)).isEqualTo(LARGE);
        assertThat(web(20).post().uri(jetty.url("/count")).body(pieces, byte[].class)
                .retrieve().bodyToMono(String.class).block()).isEqualTo("1048576");
    }

    @Test
    void sendsABodyAgainAfterA307() {
        String url = jetty.url("/redirect-to/307?/count");

        assertThat(rest(20).post().uri(url).body("text").retrieve().body(String.class)).isEqualTo("4");
        assertThat(web(20).post().uri(url).bodyValue("text").retrieve().bodyToMono(String.class).block())
                .isEqualTo("4");
    }

    @Test
    void carriesCookies() {
        var cookie = web(20).get().uri(jetty.url("/cookie"))
                .exchangeToMono(response -> Mono.just(response.cookies().getFirst("id"))).block();
        var echoed = web(20).get().uri(jetty.url("/echo")).cookie("a", "1").retrieve().toBodilessEntity().block();

        assertThat(cookie.toString()).startsWith("id=7; Path=/; Max-Age=60;").endsWith("HttpOnly; SameSite=Lax");
        assertThat(echoed.getHeaders().getFirst("Echo-Header-Cookie")).isEqualTo("a=1");
    }

    @Test
    void reusesAConnectionWhoseBodyWasNotRead() {
        RestClient client = rest(20);
        Supplier<String> port = () -> client.get().uri(jetty.url("/chunked/100"))
                .retrieve().toBodilessEntity().getHeaders().getFirst("Client-Port");

        assertThat(Stream.generate(port).limit(10).distinct().count()).isLessThan(4);
    }

    @Test
    void failsWithTheSameTypes() throws IOException {
        String closed;
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            closed = "http://127.0.0.1:" + socket.getLocalPort();
        }
        Map<String, Class<?>> causes = Map.of(
                closed, ConnectException.class,
                jetty.tlsUrl("/"), SSLHandshakeException.class,
                jetty.url("/silent"), HttpTimeoutException.class);

        causes.forEach((url, cause) -> {
            int seconds = cause == HttpTimeoutException.class ? 1 : 20;
            assertThatThrownBy(() -> get(rest(seconds), url))
                    .isInstanceOf(ResourceAccessException.class).cause().isInstanceOf(cause);
            assertThatThrownBy(() -> get(web(seconds), url))
                    .isInstanceOf(WebClientRequestException.class).cause().isInstanceOf(cause);
        });
    }

    /** On Berth's 32 slots, the last of the callers waits 2.7 s for one. */
    @Test
    @Tag("slow")
    void aHundredCallersOfASlowServerAllGetTheirAnswers() throws Exception {
        RestClient client = rest(isBerth() ? 2 : 20);
        ExecutorService callers = Executors.newFixedThreadPool(100);
        try {
            Callable<String> call = () -> get(client, jetty.url("/slow"));
            for (Future<String> answer : callers.invokeAll(Collections.nCopies(100, call))) {
                assertThat(answer.get()).isEqualTo("late");
            }
        } finally {
            callers.shutdownNow();
        }
    }

    private boolean isBerth() {
        return agent.equals("Berth");
    }

    private RestClient rest(int readSeconds) {
        var standard = new JdkClientHttpRequestFactory(jdk());
        standard.setReadTimeout(Duration.ofSeconds(readSeconds));
        return RestClient.builder()
                .requestFactory(isBerth() ? new BerthClientHttpRequestFactory(berth(readSeconds)) : standard).build();
    }

    private WebClient web(int readSeconds) {
        var standard = new JdkClientHttpConnector(jdk());
        standard.setReadTimeout(Duration.ofSeconds(readSeconds));
        return WebClient.builder()
                .clientConnector(isBerth() ? new BerthClientHttpConnector(berth(readSeconds)) : standard).build();
    }

    private FutureClient berth(int readSeconds) {
        return berth.derive(settings -> settings.readTimeout(Duration.ofSeconds(readSeconds)));
    }

    private static java.net.http.HttpClient jdk() {
        return java.net.http.HttpClient.newBuilder()
                .version(java.net.http.HttpClient.Version.HTTP_1_1)
                .followRedirects(java.net.http.HttpClient.Redirect.NORMAL)
                .build();
    }
}
