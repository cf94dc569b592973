package dev.berth.futures;

import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.event.CallEvent;
import dev.berth.message.Headers;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.testing.JettyRoutes;
import dev.berth.testing.Identity;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CallsTest {
    private static final JettyServer JETTY = new JettyServer();

    private final FutureClient client = FutureClient.builder().header("Team", "blue").build();

    @AfterEach
    void leavesNoSlot() {
        awaitIdle(client);
        client.close();
    }

    @AfterAll
    static void stop() {
        JETTY.close();
    }

    @Test
    void eachVerbSendsItsMethod() {
        String url = JETTY.url("/echo");
        var calls = Stream.of(client.get(url), client.head(url), client.post(url), client.put(url), client.patch(url),
                client.delete(url), client.options(url), client.send(url, "PURGE"));
        assertThat(calls.map(call -> call.join().getHeaders().get("Echo-Method")))
                .containsExactly("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PURGE");
    }

    @Test
    void requestOverridesClient() {
        Headers echo = client.get(JETTY.url("/echo"), request -> request.query("q", "a b").header("Team", "red"))
                .join().getHeaders();
        assertThat(echo.get("Echo-Target")).isEqualTo("/echo?q=a%20b");
        assertThat(echo.all("Echo-Header-Team")).containsExactly("red");
        assertThat(client.get(JETTY.url("/redirect/1"), request -> request.followRedirects(false)).join().getStatus())
                .isEqualTo(302);
    }

    @Test
    void derivedClientSharesThePoolAndClosesAlone() {
        client.get(JETTY.url()).join();
        try (var derived = client.derive(settings -> settings.header("Extra", "1").maxRedirects(1))) {
            Response response = derived.get(JETTY.url("/echo")).join();
            assertThat(response.getTransfer().isConnectionReused()).isTrue();
            assertThat(response.getHeaders().get("Echo-Header-Team")).isEqualTo("blue");
            assertThat(response.getHeaders().get("Echo-Header-Extra")).isEqualTo("1");
        }
        assertThat(client.get(JETTY.url()).join().text()).isEqualTo("hello");
        client.evictAll();
        assertThat(client.snapshot()).isEmpty();
    }

    @Test
    void badInputThrowsAtOnce() {
        assertThatThrownBy(() -> client.get("no url")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> client.get(JETTY.url(), request -> request.header("A", "b\r\nC: d")))
                .isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> FutureClient.builder().timeout(Duration.ZERO).build()).hasMessageContaining("timeout");
        assertThat(client.get(JETTY.url(), request -> request.timeout(ChronoUnit.FOREVER.getDuration())).join().text())
                .isEqualTo("hello");
    }

    @Test
    void sendsEveryKindOfBody(@TempDir Path directory) throws IOException {
        byte[] content = JettyRoutes.content(300_000);
        Path file = Files.write(directory.resolve("upload"), content);
        List<Consumer<RequestBuilder>> bodies = List.of(
                request -> request.body(content),
                request -> request.body(new String(content, StandardCharsets.UTF_8)),
                request -> request.body(file),
                request -> request.body(new ByteArrayInputStream(content)),
                request -> request.body(new ByteArrayInputStream(content), "text/plain", content.length),
                request -> request.writeBody(output -> {
                    for (int at = 0; at < 20_000; at++) {
                        output.write(content[at]);
                    }
                    output.write(content, 20_000, 100);
                    output.write(content, 20_100, content.length - 20_100);
                }));
        for (var body : bodies) {
            assertThat(client.post(JETTY.url("/echo"), body).join().bytes()).isEqualTo(content);
        }
    }

    @Test
    void replayableWriterFollowsA307() {
        BlockingBodyWriter writer = output -> output.write('x');
        String url = JETTY.url("/redirect-to/307?/echo");
        var call = client.post(url, request -> request.writeBody(null, 1, true, writer));
        assertThat(call.join().text()).isEqualTo("x");
    }

    @Test
    void inputStreamIsNeverSentEmptyASecondTime() {
        Request request = RequestBuilder.of(JETTY.url("/echo")).method("POST")
                .body(new ByteArrayInputStream(new byte[3])).build();
        assertThat(client.send(request).join().bytes()).hasSize(3);
        assertThat(failureOf(client.send(request))).hasMessageContaining("used up by an earlier call");
    }

    @Test
    void failingWriterFailsTheCall() {
        var call = client.post(JETTY.url("/echo"), request -> request.writeBody(output -> {
            throw new IOException("disk gone");
        }));
        assertThat(kindOf(call)).isEqualTo(HttpException.Kind.LOCAL_IO);
        assertThat(failureOf(call)).hasMessageContaining("disk gone");
    }

    @Test
    void closingTheWritersStreamHalfClosesNothing() {
        try (var server = ScriptedServer.answering((peer, request) -> peer.respond(200, request.getText()))) {
            for (int round = 0; round < 2; round++) {
                var call = client.post(server.url(), request -> request.writeBody(output -> {
                    output.write('x');
                    output.close();
                }));
                assertThat(call.join().text()).isEqualTo("x");
            }
            assertThat(server.getAccepted()).isEqualTo(1);
        }
    }

    @Test
    void takesTheThreeSteps() {
        try (var exchange = client.connect(new Request(JETTY.url())).join()) {
            assertThat(exchange.readHeaders().join().getStatus()).isEqualTo(200);
            assertThat(exchange.readBody().join()).asString().isEqualTo("hello");
        }
        try (var exchange = client.connect(new Request(JETTY.url("/chunked/200000"))).join()) {
            var copy = new ByteArrayOutputStream();
            assertThat(exchange.readBody(copy).join()).isEqualTo(200_000);
            assertThat(copy.toByteArray()).isEqualTo(JettyRoutes.content(200_000));
        }
    }

    @Test
    void streamsAfterRedirectsAndDecoding() throws IOException {
        Request request = new Request(JETTY.url("/redirect-to/302?/gzip/chunked/500000"));
        ResponseHandler<byte[]> readAll = response -> response.ensureSuccess().inputStream().readAllBytes();
        assertThat(client.stream(request, readAll).join()).isEqualTo(JettyRoutes.content(500_000));
        assertThat(client.execute(request, readAll)).isEqualTo(JettyRoutes.content(500_000));
    }

    @Test
    void streamsIntoAFile(@TempDir Path directory) {
        Path file = directory.resolve("download");
        var call = client.streamAsync(new Request(JETTY.url("/bytes/3000000")), response -> response.writeTo(file));
        assertThat(call.join()).isEqualTo(3_000_000);
        assertThat(file).hasBinaryContent(JettyRoutes.content(3_000_000));
    }

    @Test
    void streamsLines() {
        List<String> lines = new ArrayList<>();
        Request request = RequestBuilder.of(JETTY.url("/echo")).method("POST").body("\uFEFFé\r\n\nb").build();
        client.streamAsync(request, response -> response.lines(lines::add)).join();
        assertThat(lines).containsExactly("é", "", "b");
    }

    @Test
    void streamThatEscapesItsHandlerIsReleased() throws IOException {
        Request request = new Request(JETTY.url("/bytes/50000000"));
        for (InputStream escaped : List.of(
                client.stream(request, FutureResponse::inputStream).join(),
                client.execute(request, FutureResponse::inputStream))) {
            assertThat(client.snapshot()).isEmpty();
            assertThatThrownBy(escaped::readAllBytes).isInstanceOf(HttpException.class);
        }
    }

    @Test
    void handlersFailureReachesTheCaller() {
        IOException failure = new IOException("mine");
        Request request = new Request(JETTY.url("/bytes/50000000"));
        ResponseHandler<String> failing = response -> {
            throw failure;
        };
        assertThat(failureOf(client.stream(request, failing))).isSameAs(failure);
        assertThatThrownBy(() -> client.execute(request, failing)).isSameAs(failure);
        // Failing late makes the failure cross a suspension.
        assertThat(failureOf(client.streamAsync(request, response -> response.writeTo(OutputStream.nullOutputStream())
                .thenCompose(size -> CompletableFuture.<String>failedFuture(failure))))).isSameAs(failure);
    }

    @Test
    void usesCustomDnsAndTls() {
        var named = client.derive(settings -> settings
                .dns(host -> {
                    if (!host.equals("svc.test")) {
                        throw new UnknownHostException(host);
                    }
                    return List.of(InetAddress.getByName("127.0.0.1"));
                }));
        assertThat(kindOf(named.get(JETTY.url().replace("127.0.0.1", "other.test"))))
                .isEqualTo(HttpException.Kind.UNKNOWN_HOST);
        assertThat(kindOf(named.get(JETTY.tlsUrl("/", "svc.test")))).isEqualTo(HttpException.Kind.CERTIFICATE);
        String root = TestCa.DEFAULT.getCertificatePem();
        var trusting = named.derive(settings -> settings.tls(tls -> tls.trustPem(root).serverName("localhost")));
        assertThat(trusting.get(JETTY.tlsUrl("/", "svc.test")).join().text()).isEqualTo("hello");
    }

    @Test
    void clientCertificateAndKeyMayComeTogether(@TempDir Path directory) throws IOException {
        TestCa ca = TestCa.DEFAULT;
        Identity me = ca.issueClient("me");
        String both = me.getCertificatePem() + me.getKeyPem();
        Path file = Files.writeString(directory.resolve("me.pem"), both);
        try (var jetty = new JettyServer(new ServerTls(ca.getLocalhost(), List.of("TLSv1.3"), ca))) {
            var trusting = client.derive(settings -> settings.tls(tls -> tls.trustPem(ca.getCertificatePem())));
            assertThat(failureOf(trusting.get(jetty.tlsUrl()))).isInstanceOf(HttpException.class);
            var fromFile = trusting.derive(settings -> settings.tls(tls -> tls.clientCertificate(file)));
            var fromText = trusting.derive(settings -> settings.tls(tls -> tls.clientCertificatePem(both)));
            assertThat(fromFile.get(jetty.tlsUrl()).join().text()).isEqualTo("hello");
            assertThat(fromText.get(jetty.tlsUrl()).join().text()).isEqualTo("hello");
        }
    }

    @Test
    void interceptorsSeeCallsAndAttempts() {
        List<String> seen = new CopyOnWriteArrayList<>();
        Function<String, FutureInterceptor> noting = name -> (request, chain) -> chain.proceed(request)
                .whenComplete((response, failure) -> seen.add(name + " " + response.getStatus()));
        var watched = client.derive(settings -> settings
                .addInterceptor(noting.apply("call")).addNetworkInterceptor(noting.apply("attempt")));
        assertThat(watched.get(JETTY.url("/redirect/1")).join().text()).isEqualTo("hello");
        watched.derive(settings -> settings.clearInterceptors().clearNetworkInterceptors()).get(JETTY.url()).join();
        assertThat(seen).containsExactly("attempt 302", "attempt 200", "call 200");
    }

    @Test
    void interceptorSignsRepeatsAndAnswers() {
        var signing = client.derive(settings -> settings.addInterceptor((request, chain) -> {
            var body = new ByteArrayOutputStream();
            chain.writeTo(request.getBody(), body).join();
            chain.proceed(request).join();
            return chain.proceed(RequestBuilder.from(request).header("Signature", "of " + body).build())
                    .thenCompose(FutureResponse::buffer)
                    .thenApply(response -> chain.respond(response.newBuilder().status(202).build()));
        }));
        Response response = signing.post(JETTY.url("/echo"), request -> request.body("text")).join();
        assertThat(response.getStatus()).isEqualTo(202);
        assertThat(response.text()).isEqualTo("text");
        assertThat(response.getHeaders().get("Echo-Header-Signature")).isEqualTo("of text");
    }

    @Test
    void listenerHearsEventsInOrder() {
        List<CallEvent.Type> heard = new CopyOnWriteArrayList<>();
        client.derive(settings -> settings.addListener(event -> {
            heard.add(event.getType());
            throw new IllegalStateException("ignored");
        })).get(JETTY.url()).join();
        until(() -> heard.contains(CallEvent.Type.CALL_ENDED));
        assertThat(heard).startsWith(CallEvent.Type.CALL_STARTED).endsWith(CallEvent.Type.CALL_ENDED)
                .containsSubsequence(CallEvent.Type.CONNECTION_OPENED, CallEvent.Type.RESPONSE_HEAD_RECEIVED);
    }
}
