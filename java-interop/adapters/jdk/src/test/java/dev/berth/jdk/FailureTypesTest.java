package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.message.HttpException;
import dev.berth.message.ProxyServer;
import dev.berth.mock.MockTransport;
import dev.berth.testing.Loopback;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever catches a failure of the JDK's client catches the same failure of the adapter. */
class FailureTypesTest extends Fixture {
    private static final String CHUNKED = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
    private static final String NOWHERE = "127.0.0.1:" + Loopback.freePorts(1).get(0);

    /** A server that plays {@code script}, and a {@code url} in which SERVER or PROXY stands for it. */
    private record Row(String name, Class<?> type, String url, ServerTls tls, ScriptedServer.Script script) {
        Row(String name, Class<?> type, String url, ScriptedServer.Script script) {
            this(name, type, url, null, script);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    FailureTypesTest() {
        super(Subject.BERTH);
    }

    static Stream<Row> beforeTheHead() {
        TestCa ca = TestCa.DEFAULT;
        String plain = "http://SERVER";
        String secure = "https://SERVER";
        return Stream.of(
                new Row("unknown host", ConnectException.class, "http://berth.test", says("")),
                new Row("refused", ConnectException.class, "http://" + NOWHERE, says("")),
                refusal("untrusted", new ServerTls(new TestCa().getLocalhost())),
                refusal("expired", new ServerTls(ca.issueExpired("127.0.0.1"))),
                refusal("wrong host", new ServerTls(ca.issue("other.test"))),
                refusal("no client certificate, 1.2", new ServerTls(ca.getLocalhost(), List.of("TLSv1.2"), ca)),
                refusal("no client certificate, 1.3", new ServerTls(ca.getLocalhost(), List.of("TLSv1.3"), ca)),
                new Row("no common TLS version", SSLHandshakeException.class, secure, greets("\25\3\3\0\2\2\106")),
                new Row("no TLS", SSLException.class, secure, greets("HTTP/1.1 400 Bad Request\r\n\r\n")),
                new Row("end in the handshake", SSLHandshakeException.class, secure, greets("")),
                new Row("silence in the handshake", HttpConnectTimeoutException.class, secure, peer -> peer.awaitEof()),
                new Row("silence", HttpTimeoutException.class, plain, peer -> peer.awaitEof()),
                new Row("no answer", IOException.class, plain, says("")),
                new Row("reset", IOException.class, plain, peer -> {
                    peer.readHead();
                    peer.reset();
                }),
                new Row("half a head", IOException.class, plain, says("HTTP/1.1 200 OK\r\nA")),
                new Row("not HTTP", ProtocolException.class, plain, says("nonsense\r\n\r\n")),
                new Row("huge head", ProtocolException.class, plain,
                        says("HTTP/1.1 200 OK\r\nA: " + "a".repeat(600_000) + "\r\n\r\n")),
                new Row("proxy unreachable", ConnectException.class, "PROXY " + NOWHERE, says("")),
                new Row("proxy refuses", IOException.class, "PROXY SERVER", says("HTTP/1.1 403 No\r\n\r\n")),
                new Row("proxy hangs up", IOException.class, "PROXY SERVER", says("")),
                new Row("proxy silent", HttpConnectTimeoutException.class, "PROXY SERVER", peer -> peer.awaitEof()));
    }

    static Stream<Row> inTheBody() {
        return Stream.of(
                new Row("short body", IOException.class, "http://SERVER", says(HALF_A_BODY)),
                new Row("short chunk", IOException.class, "http://SERVER", says(CHUNKED + "9\r\nabc")),
                new Row("bad chunk", IOException.class, "http://SERVER", says(CHUNKED + "zz\r\nabc")));
    }

    @ParameterizedTest
    @MethodSource({"beforeTheHead", "inTheBody"})
    void aCallFailsAsOnTheJdk(Row row) {
        compare(row, (http, url, limit) -> http.sendAsync(to(url).timeout(limit).build(), BodyHandlers.ofString()));
    }

    @ParameterizedTest
    @MethodSource("beforeTheHead")
    void aWebSocketFailsAsOnTheJdk(Row row) {
        compare(row, FailureTypesTest::openWebSocket);
    }

    @ParameterizedTest
    @EnumSource(HttpException.Kind.class)
    void everyKindIsAnIoExceptionWithItsCause(HttpException.Kind kind) {
        var mock = new MockTransport();
        mock.on("GET", "/").fail(kind);
        HttpClient view = BerthHttpClient.of(berth.derive(settings -> settings.mockTransport(mock)));

        assertThatThrownBy(() -> view.send(to("http://localhost/").build(), BodyHandlers.ofString()))
                .isInstanceOf(IOException.class).cause().hasFieldOrPropertyWithValue("kind", kind);
    }

    @Test
    void aProxysDemandForALoginIsAResponse() throws Exception {
        var proxy = answer((peer, request) -> peer.respond(407, "who?", "Proxy-Authenticate: Basic realm=\"a\""));
        List<HttpClient> clients = clientsThrough("127.0.0.1:" + proxy.getPort());
        HttpRequest request = to("https://" + NOWHERE).build();

        for (HttpClient http : clients) {
            var response = http.send(request, BodyHandlers.ofString());
            assertThat(response.statusCode()).isEqualTo(407);
            assertThat(response.headers().firstValue("Proxy-Authenticate")).hasValue("Basic realm=\"a\"");
            assertThatThrownBy(openWebSocket(http, "https://" + NOWHERE, PATIENCE)::get).cause()
                    .isInstanceOfSatisfying(WebSocketHandshakeException.class,
                            refusal -> assertThat(refusal.getResponse().statusCode()).isEqualTo(407));
        }
        // The JDK's own client drops the body.
        assertThat(clients.get(1).send(request, BodyHandlers.ofString()).body()).isEqualTo("who?");
        assertThat(clients.get(1).sendAsync(request, BodyHandlers.ofInputStream()).get().body()).hasContent("who?");
    }

    private void compare(Row row, Call call) {
        try (var server = new ScriptedServer(row.tls(), row.script())) {
            String url = row.url().replace("SERVER", "127.0.0.1:" + server.getPort());
            boolean isProxy = url.startsWith("PROXY ");
            Duration limit = HttpTimeoutException.class.isAssignableFrom(row.type()) ? BRIEF.multipliedBy(3) : PATIENCE;
            List<HttpClient> clients = isProxy ? clientsThrough(url.substring(6)) : List.of(jdk().build(), adapter);
            var calls = clients.stream().map(http -> call.start(http, isProxy ? "https://" + NOWHERE : url, limit));
            var failures = calls.toList().stream().map(it -> catchThrowable(it::get).getCause()).toList();

            assertThat(failures.get(1)).isInstanceOf(row.type()).isInstanceOf(failures.get(0).getClass())
                    .hasCauseInstanceOf(HttpException.class);
        }
    }

    /** The JDK's client, and the adapter. */
    private List<HttpClient> clientsThrough(String proxy) {
        URI address = URI.create("http://" + proxy);
        return List.of(
                jdk().proxy(ProxySelector.of(new InetSocketAddress(address.getHost(), address.getPort()))).build(),
                BerthHttpClient.of(berth.derive(settings -> settings.proxy(new ProxyServer(proxy)))));
    }

    private static CompletableFuture<WebSocket> openWebSocket(HttpClient http, String url, Duration limit) {
        return http.newWebSocketBuilder().connectTimeout(limit)
                .buildAsync(URI.create(url.replace("http", "ws")), new WebSocket.Listener() {});
    }

    /** The server stays, since a reset could overtake its alert. */
    private static Row refusal(String name, ServerTls tls) {
        return new Row(name, SSLHandshakeException.class, "https://SERVER", tls, peer -> {
            catchThrowable(peer::handshake);
            peer.stall();
        });
    }

    private static ScriptedServer.Script says(String text) {
        return peer -> {
            peer.readHead();
            peer.send(text);
        };
    }

    /** Answers the first byte, and has no more to say. */
    private static ScriptedServer.Script greets(String text) {
        return peer -> {
            peer.getInput().read();
            peer.send(text);
            peer.getSocket().shutdownOutput();
            peer.awaitEof();
        };
    }

    private interface Call {
        CompletableFuture<?> start(HttpClient http, String url, Duration limit);
    }
}
