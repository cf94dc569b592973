package dev.berth.futures;

import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.message.HttpException.Kind;
import dev.berth.message.Proxies;
import dev.berth.testing.JettyRoutes;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.TestCa;
import dev.berth.transport.Endpoint;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ConnectorTest {
    private static final String URL = "http://localhost/";

    private final ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "mine"));
    private final FutureClient client = FutureClient.builder().executor(executor).proxy(Proxies.DIRECT)
            .tls(tls -> tls.trust(TestCa.DEFAULT.getCertificateFile())).build();
    private final List<String> asked = new CopyOnWriteArrayList<>();

    @AfterEach
    void leavesNoThread() {
        client.close();
        until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().equals("berth.blocking-stream")));
        executor.shutdown();
    }

    @Test
    void blockingPairCarriesTlsAndIsReusedWithoutHoldingTheExecutor() {
        byte[] content = JettyRoutes.content(200_000);
        try (var jetty = new JettyServer()) {
            FutureClient connected = using(endpoint -> open(endpoint, jetty.getTlsPort()));
            for (int round = 0; round < 2; round++) {
                assertThat(connected.post("https://localhost/echo", request -> request.body(content)).join().bytes())
                        .isEqualTo(content);
            }
            assertThat(asked).containsExactly("localhost:443 on mine");
        }
    }

    @Test
    void endToEndConnectorGetsNoTlsAndIsClosedOnATimeout() {
        try (var server = ScriptedServer.answering((peer, request) -> peer.awaitEof())) {
            FutureClient connected = using(new FutureConnector() {
                @Override
                public CompletionStage<FutureByteStream> connect(Endpoint endpoint) throws IOException {
                    return open(endpoint, server.getPort());
                }

                @Override
                public boolean isEndToEnd() {
                    return true;
                }
            });
            var call = connected.get("https://localhost/", request -> request.readTimeout(Duration.ofMillis(200)));
            assertThat(kindOf(call)).isEqualTo(Kind.TIMEOUT);
            assertThat(server.awaitRequests(1).get(0).getMethod()).isEqualTo("GET");
            server.awaitAllClosed();
        }
    }

    @Test
    void streamThatComesTooLateIsClosed() {
        var entered = new CompletableFuture<Endpoint>();
        var opening = new CompletableFuture<FutureByteStream>();
        var call = using(endpoint -> {
            entered.complete(endpoint);
            return opening;
        }).get(URL);
        entered.join();
        call.cancel(false);
        Waits.awaitIdle(client);
        var late = new Miscounting();
        opening.complete(late);
        assertThat(late.closedOn.join()).isEqualTo("mine");
    }

    @Test
    void faultsOfTheConnectorAreNamed() {
        var refused = using(endpoint -> {
            throw new IOException("no route");
        }).get(URL);
        assertThat(kindOf(refused)).isEqualTo(Kind.UNREACHABLE);
        assertThat(failureOf(refused)).hasMessageContaining("no route");
        assertThat(failureOf(using(endpoint -> CompletableFuture.completedFuture(null)).get(URL)))
                .hasMessageContaining("connector gave null");
        assertThat(failureOf(using(endpoint -> CompletableFuture.completedFuture(new Miscounting())).get(URL)))
                .hasMessageContaining("read 0 bytes");
        assertThat(kindOf(using(endpoint -> new CompletableFuture<>())
                .get(URL, request -> request.connectTimeout(Duration.ofMillis(20))))).isEqualTo(Kind.TIMEOUT);
    }

    private FutureClient using(FutureConnector connector) {
        return client.derive(settings -> settings.connector(connector));
    }

    private CompletionStage<FutureByteStream> open(Endpoint endpoint, int port) throws IOException {
        asked.add(endpoint + " on " + Thread.currentThread().getName());
        Socket socket = new Socket("127.0.0.1", port);
        var stream = FutureByteStream.of(socket.getInputStream(), socket.getOutputStream());
        return CompletableFuture.completedFuture(stream);
    }

    private static final class Miscounting implements FutureByteStream {
        private final CompletableFuture<String> closedOn = new CompletableFuture<>();

        @Override
        public CompletableFuture<Integer> read(byte[] into, int offset, int length) {
            return CompletableFuture.completedFuture(0);
        }

        @Override
        public CompletableFuture<Void> write(byte[] bytes, int offset, int length) {
            return CompletableFuture.completedFuture(null);
        }

        @Override
        public void close() {
            closedOn.complete(Thread.currentThread().getName());
        }
    }
}
