package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.futures.ClientBuilder;
import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;

/** A client and servers for one test, which fails if Berth is left with a call. */
abstract class Fixture {
    static final Duration PATIENCE = Duration.ofSeconds(10);
    static final Duration BRIEF = Duration.ofMillis(200);
    static final String HALF_A_BODY = "HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nhello";

    static JettyServer jetty;

    final AtomicInteger berthCalls = new AtomicInteger();
    final FutureClient berth = settings().build();
    final BerthHttpClient adapter = BerthHttpClient.of(berth);
    final Subject subject;
    final HttpClient client;
    private final List<ScriptedServer> servers = new ArrayList<>();

    Fixture(Subject subject) {
        this.subject = subject;
        client = subject == Subject.BERTH ? adapter : jdk().build();
    }

    @BeforeAll
    static void startJetty() {
        jetty = new JettyServer(ServerTls.HTTP_2);
    }

    @AfterAll
    static void stopJetty() {
        jetty.close();
    }

    @AfterEach
    void leavesNothing() throws InterruptedException {
        try (berth) {
            adapter.shutdown();
            assertThat(adapter.awaitTermination(PATIENCE)).as("every call has ended").isTrue();
            await(() -> berth.snapshot().values().stream().allMatch(host -> host.getActive() + host.getWaiting() == 0));
        } finally {
            servers.forEach(ScriptedServer::close);
        }
    }

    final ClientBuilder settings() {
        return FutureClient.builder().proxy(url -> null).tls(tls -> tls.trustPem(TestCa.DEFAULT.getCertificatePem()))
                .addCallHook(request -> {
                    berthCalls.incrementAndGet();
                    return request;
                });
    }

    static HttpClient.Builder jdk() {
        return HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).sslContext(TestCa.DEFAULT.clientContext())
                .followRedirects(HttpClient.Redirect.ALWAYS).connectTimeout(Duration.ofSeconds(10));
    }

    ScriptedServer serve(ScriptedServer.Script script) {
        servers.add(new ScriptedServer(script));
        return servers.get(servers.size() - 1);
    }

    ScriptedServer answer(ScriptedServer.Answer answer) {
        return serve(peer -> peer.serve(answer));
    }

    /** Reads a request, says {@code text}, and waits for the client to leave. */
    ScriptedServer stallAfter(String text) {
        return serve(peer -> {
            peer.readHead();
            peer.send(text);
            peer.awaitEof();
        });
    }

    /** Without TLS the JDK would ask for an upgrade to HTTP/2. */
    static HttpRequest.Builder to(String url) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url));
        return url.startsWith("https") ? request : request.version(HttpClient.Version.HTTP_1_1);
    }

    HttpResponse<String> fetch(HttpRequest.Builder request) throws IOException, InterruptedException {
        return client.send(request.build(), BodyHandlers.ofString());
    }

    void assertFailure(Throwable failure, Class<? extends IOException> type) {
        assertThat(failure).isInstanceOf(type);
        if (subject == Subject.BERTH) {
            assertThat(failure).hasCauseInstanceOf(HttpException.class);
        }
    }

    static void await(BooleanSupplier condition) throws InterruptedException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            assertThat(System.nanoTime() - deadline).as("the time past the deadline").isNegative();
            Thread.sleep(5);
        }
    }

    /** A stream without an end, which counts what is taken from it. */
    static InputStream endless(AtomicLong taken) {
        return new InputStream() {
            @Override
            public int read() {
                taken.incrementAndGet();
                return 0;
            }

            @Override
            public int read(byte[] into, int offset, int length) {
                taken.addAndGet(length);
                return length;
            }
        };
    }

    /** Waits until {@code count} has begun to grow and stopped again, and gives it. */
    static long settled(AtomicLong count) throws InterruptedException {
        long before;
        do {
            before = count.get();
            Thread.sleep(100);
        } while (before == 0 || count.get() != before);
        return before;
    }
}
