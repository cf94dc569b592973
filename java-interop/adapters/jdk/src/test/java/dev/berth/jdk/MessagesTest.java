package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.testing.JettyRoutes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.GZIPInputStream;
import javax.net.ssl.SSLSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@EnumSource(Subject.class)
class MessagesTest extends Fixture {
    MessagesTest(Subject subject) {
        super(subject);
    }

    @Test
    void describesAResponse() throws Exception {
        HttpRequest request = to(jetty.url("/")).build();
        HttpResponse<String> response = client.sendAsync(request, BodyHandlers.ofString(), null).get();

        assertThat(response.statusCode()).isEqualTo(200);
        assertThat(response.body()).isEqualTo("hello");
        assertThat(response.uri()).isEqualTo(request.uri());
        assertThat(response.request()).isEqualTo(request);
        assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_1_1);
        assertThat(response.previousResponse()).isEmpty();
        assertThat(response.sslSession()).isEmpty();
        assertThat(berthCalls).hasValue(subject == Subject.BERTH ? 1 : 0);
    }

    @Test
    void speaksHttp2OverTlsUnlessToldOtherwise() throws Exception {
        HttpResponse<String> response = fetch(to(jetty.tlsUrl("/")));
        SSLSession session = response.sslSession().orElseThrow();

        assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_2);
        assertThat(session.getProtocol()).isEqualTo("TLSv1.3");
        assertThat(session.getCipherSuite()).startsWith("TLS_");
        assertThat(session.getPeerPrincipal().getName()).isEqualTo("CN=Berth test server");
        assertThat(session.getPeerCertificates()).isNotEmpty();
        assertThat(session.getLocalCertificates()).isNull();
        assertThat(fetch(to(jetty.tlsUrl("/")).version(HttpClient.Version.HTTP_1_1)).version())
                .isEqualTo(HttpClient.Version.HTTP_1_1);
    }

    @Test
    void keepsRepeatedHeadersBothWays() throws Exception {
        var server = answer((peer, request) -> peer.respond(200, "", "Set-Cookie: a=1", "set-cookie: b=2", "Empty:"));
        HttpHeaders headers = fetch(to(server.url()).header("Tag", "1").header("Tag", "2")).headers();

        assertThat(server.getRequests().get(0).headers("Tag")).containsExactly("1", "2");
        assertThat(headers.allValues("SET-COOKIE")).containsExactly("a=1", "b=2");
        assertThat(headers.map().keySet()).containsExactly("content-length", "empty", "set-cookie");
    }

    @Test
    void sendsTheTargetAsWrittenAndNoUserInfo() throws Exception {
        var server = answer((peer, request) -> peer.respond(200));
        fetch(to(server.url("/a/../%2e/\u00e9?q='x'&r=%2f#part").replace("//", "//user:secret@")));

        assertThat(server.getRequests().get(0).getTarget()).isEqualTo("/a/../%2e/%C3%A9?q='x'&r=%2f");
        assertThat(server.getRequests().get(0).header("Authorization")).isNull();
    }

    @Test
    void neitherOffersNorDecodesCompression() throws Exception {
        assertThat(fetch(to(jetty.url("/echo"))).headers().firstValue("Echo-Header-Accept-Encoding")).isEmpty();

        HttpRequest request = to(jetty.url("/gzip/bytes/5000")).header("Accept-Encoding", "gzip").build();
        HttpResponse<InputStream> response = client.send(request, BodyHandlers.ofInputStream());
        assertThat(response.headers().firstValue("Content-Encoding")).hasValue("gzip");
        try (var body = new GZIPInputStream(response.body())) {
            assertThat(body.readAllBytes()).isEqualTo(JettyRoutes.content(5000));
        }
    }

    @Test
    void handlesEmptyBodies() throws Exception {
        assertThat(fetch(to(jetty.url("/status/204"))).body()).isEmpty();
        assertThat(fetch(to(jetty.url("/status/304"))).body()).isEmpty();
        assertThat(fetch(to(jetty.url("/chunked/0"))).body()).isEmpty();
        assertThat(fetch(to(jetty.url("/bytes/9")).method("HEAD", BodyPublishers.noBody())).body()).isEmpty();
        HttpHeaders echo = fetch(to(jetty.url("/echo")).POST(BodyPublishers.noBody())).headers();
        assertThat(echo.firstValue("Echo-Header-Content-Length")).hasValue("0");
    }

    @Test
    void sendsEveryKindOfPublisherAndRepeatsItFor307(@TempDir Path folder) throws Exception {
        byte[] bytes = JettyRoutes.content(40_000);
        String text = new String(bytes, StandardCharsets.UTF_8);
        List<BodyPublisher> bodies = List.of(
                BodyPublishers.ofString(text),
                BodyPublishers.ofByteArray(("--" + text + "--").getBytes(StandardCharsets.UTF_8), 2, bytes.length),
                BodyPublishers.ofByteArrays(List.of(bytes)),
                BodyPublishers.ofFile(Files.write(folder.resolve("body"), bytes)),
                BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(bytes)),
                BodyPublishers.fromPublisher(BodyPublishers.ofString(text), bytes.length),
                BodyPublishers.concat(BodyPublishers.ofString("a"), BodyPublishers.ofString(text.substring(1))));
        var server = answer((peer, request) -> peer.respond(307, "", "Location: " + jetty.url("/echo")));

        for (BodyPublisher body : bodies) {
            HttpResponse<String> response = fetch(to(server.url()).POST(body));
            assertThat(response.body()).isEqualTo(text);
            assertThat(response.headers().firstValueAsLong("Echo-Header-Content-Length").orElse(-1))
                    .isEqualTo(body.contentLength());
            assertThat(response.headers().firstValue("Echo-Header-Content-Type")).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"/bytes/70000", "/chunked/70000"})
    void feedsEveryKindOfHandler(String path, @TempDir Path folder) throws Exception {
        byte[] bytes = JettyRoutes.content(70_000);
        String text = new String(bytes, StandardCharsets.UTF_8);
        HttpRequest request = to(jetty.url(path)).build();
        var consumed = new ByteArrayOutputStream();
        BodySubscriber<byte[]> gathering = BodySubscribers.ofByteArray();

        assertThat(client.send(request, BodyHandlers.ofByteArray()).body()).isEqualTo(bytes);
        assertThat(client.sendAsync(request, BodyHandlers.ofString()).get().body()).isEqualTo(text);
        assertThat(client.send(request, BodyHandlers.ofLines()).body().toList()).containsExactly(text);
        assertThat(client.send(request, BodyHandlers.ofFile(folder.resolve("body"))).body()).hasBinaryContent(bytes);
        assertThat(client.send(request, BodyHandlers.discarding()).body()).isNull();
        assertThat(client.send(request, BodyHandlers.replacing(7)).body()).isEqualTo(7);
        assertThat(client.send(request, BodyHandlers.buffering(BodyHandlers.ofString(), 999)).body()).isEqualTo(text);
        client.send(request, BodyHandlers.ofByteArrayConsumer(piece -> piece.ifPresent(consumed::writeBytes)));
        assertThat(consumed.toByteArray()).isEqualTo(bytes);
        // A stage that blocks for the body must not hold the body up.
        assertThat(client.sendAsync(request, BodyHandlers.ofPublisher()).thenApply(response -> {
            response.body().subscribe(gathering);
            return gathering.getBody().toCompletableFuture().join();
        }).get()).isEqualTo(bytes);
    }

    @Test
    void sendsALargeArrayAndHonoursExpectContinue() throws Exception {
        var body = BodyPublishers.ofByteArray(new byte[3 << 20]);
        assertThat(fetch(to(jetty.url("/count")).expectContinue(true).PUT(body)).body()).isEqualTo("3145728");
        assertThat(fetch(to(jetty.url("/echo")).expectContinue(true).PUT(BodyPublishers.ofString("x"))).headers()
                .firstValue("Echo-Header-Expect").orElseThrow()).isEqualToIgnoringCase("100-continue");
    }

    @Test
    void followsRedirectsAndRemembersThem() throws Exception {
        HttpResponse<String> response = fetch(to(jetty.url("/redirect/2")).header("Tag", "1"));
        HttpResponse<String> previous = response.previousResponse().orElseThrow();

        assertThat(response.uri()).hasToString(jetty.url("/"));
        assertThat(response.request().uri()).isEqualTo(response.uri());
        assertThat(response.request().headers().firstValue("Tag")).hasValue("1");
        assertThat(previous.statusCode()).isEqualTo(302);
        assertThat(previous.body()).isNull();
        assertThat(previous.uri()).hasToString(jetty.url("/redirect/1"));
        assertThat(previous.previousResponse().orElseThrow().uri()).hasToString(jetty.url("/redirect/2"));
    }

    @Test
    void turnsAPostIntoAGetAfter303() throws Exception {
        var server = answer((peer, request) -> peer.respond(303, "", "Location: " + jetty.url("/echo")));
        HttpResponse<String> response = fetch(to(server.url()).POST(BodyPublishers.ofString("x")));

        assertThat(response.headers().firstValue("Echo-Method")).hasValue("GET");
        assertThat(response.request().method()).isEqualTo("GET");
    }

    @Test
    void returnsARedirectWhenToldNotToFollow() throws Exception {
        HttpClient literal = subject == Subject.BERTH
                ? adapter.withFollowRedirects(false) : jdk().followRedirects(HttpClient.Redirect.NEVER).build();

        assertThat(literal.followRedirects()).isEqualTo(HttpClient.Redirect.NEVER);
        assertThat(literal.send(to(jetty.url("/redirect/1")).build(), BodyHandlers.ofString()).statusCode())
                .isEqualTo(302);
    }

    @Test
    void readsNoFasterThanTheReader() throws Exception {
        var sent = new AtomicLong();
        var server = serve(peer -> {
            peer.readHead();
            peer.send("HTTP/1.1 200 OK\r\nContent-Length: 99999999999\r\n\r\n");
            endless(sent).transferTo(peer.getOutput());
        });
        try (InputStream body = client.send(to(server.url()).build(), BodyHandlers.ofInputStream()).body()) {
            assertThat(settled(sent)).isLessThan(64 << 20);
            assertThat(body.readNBytes(20 << 20)).hasSize(20 << 20);
        }
        server.awaitAllClosed();
    }

    @Test
    void uploadsNoFasterThanTheServerReads() throws Exception {
        var taken = new AtomicLong();
        var server = serve(peer -> peer.stall());
        HttpRequest request = to(server.url()).POST(BodyPublishers.ofInputStream(() -> endless(taken))).build();
        var call = client.sendAsync(request, BodyHandlers.discarding());

        assertThat(settled(taken)).isLessThan(64 << 20);
        call.cancel(true);
    }
}
