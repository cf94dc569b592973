package dev.berth.feign;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.futures.FutureClient;
import dev.berth.testing.ScriptedServer;
import feign.Client;
import feign.Feign;
import feign.Headers;
import feign.Param;
import feign.Request.Options;
import feign.RequestLine;
import feign.Response;
import feign.Retryer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;

/** A client and servers for one test, which fails if Berth is left with a call. */
abstract class Fixture {
    static final Duration PATIENCE = Duration.ofSeconds(10);
    static final Options IMPATIENT = new Options(PATIENCE, Duration.ofMillis(200), true);
    static final String HALF_A_BODY = "HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\nhello";

    final FutureClient berth = FutureClient.builder().proxy(url -> null).slotsPerHost(1).build();
    private final List<ScriptedServer> servers = new ArrayList<>();

    interface Api {
        @RequestLine("GET /users/{id}?q={q}")
        String user(@Param("id") String id, @Param("q") String query);

        @RequestLine("GET /")
        String get();

        @RequestLine("GET /")
        Response open(Options options);

        @RequestLine("POST /")
        String post(String body);

        @RequestLine("POST /")
        String postNothing();

        @RequestLine("POST /")
        @Headers({"Content-Encoding: gzip", "Accept-Encoding: gzip"})
        String postCompressed(String body);
    }

    interface AsyncApi {
        @RequestLine("GET /")
        CompletableFuture<String> get();

        @RequestLine("POST /")
        CompletableFuture<String> post(String body);
    }

    @AfterEach
    void leavesNothing() throws InterruptedException {
        try (berth) {
            long deadline = System.nanoTime() + PATIENCE.toNanos();
            while (berth.snapshot().values().stream().anyMatch(host -> host.getActive() + host.getWaiting() > 0)) {
                assertThat(System.nanoTime() - deadline).as("the time past the deadline").isNegative();
                Thread.sleep(5);
            }
        } finally {
            servers.forEach(ScriptedServer::close);
        }
    }

    ScriptedServer keep(ScriptedServer server) {
        servers.add(server);
        return server;
    }

    ScriptedServer answer(ScriptedServer.Answer answer) {
        return keep(ScriptedServer.answering(answer));
    }

    /** Reads a request, says {@code text}, and waits for the client to leave. */
    ScriptedServer stallAfter(String text) {
        return answer((peer, request) -> {
            peer.send(text);
            peer.awaitEof();
        });
    }

    /** Reads a request, and closes without an answer. */
    ScriptedServer hangUp() {
        return keep(new ScriptedServer(peer -> peer.readRequest()));
    }

    static Api api(Client client, Options options, String url) {
        return Feign.builder().client(client).options(options).retryer(Retryer.NEVER_RETRY).target(Api.class, url);
    }
}
