package dev.berth.futures;

import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.message.HttpException.Kind;
import dev.berth.message.Proxies;
import dev.berth.message.ProxyServer;
import dev.berth.message.Response;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ReceivedRequest;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import dev.berth.transport.WireEvent;
import dev.berth.wire.WireLogger;
import dev.berth.wire.WireRecorder;
import dev.berth.wire.WireReplay;
import java.io.IOException;
import java.net.InetAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RoutesTest {
    private final FutureClient client = FutureClient.builder().build();
    private final ScriptedServer server =
            ScriptedServer.answering((peer, request) -> peer.respond(200, request.getTarget()));

    @AfterEach
    void leavesNoSlot() {
        try (client; server) {
            Waits.awaitIdle(client);
        }
    }

    @Test
    void proxyIsChosenByClientRequestOrFunction() {
        ProxyServer proxy = new ProxyServer(server.url("")).withCredentials("u", "p");
        FutureClient proxied = client.derive(settings -> settings.proxy(proxy));
        assertThat(proxied.get("http://inside.test/a").join().text()).isEqualTo("http://inside.test/a");
        assertThat(proxied.get(server.url("/b"), request -> request.proxy(Proxies.DIRECT)).join().text())
                .isEqualTo("/b");
        assertThat(server.getRequests()).extracting(request -> request.header("Proxy-Authorization"))
                .containsExactly("Basic dTpw", null);
        assertThat(kindOf(client.get(server.url(), request -> request.proxy(url -> {
            throw new IllegalStateException("mine");
        })))).isEqualTo(Kind.PROXY);
    }

    @Test
    void proxyHasItsOwnTrust() {
        try (var proxy = ScriptedServer.answering(new ServerTls(), (peer, request) -> peer.respond(204))) {
            FutureClient proxied = client.derive(settings -> settings.proxy(new ProxyServer(proxy.url(""))));
            assertThat(kindOf(proxied.get("http://inside.test/"))).isEqualTo(Kind.PROXY);
            FutureClient trusting = proxied.derive(
                    settings -> settings.proxyTls(tls -> tls.trust(TestCa.DEFAULT.getCertificateFile())));
            assertThat(trusting.get("http://inside.test/").join().getStatus()).isEqualTo(204);
        }
    }

    @Test
    void socketFileTakesThePlaceOfTheHost(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("app.sock");
        try (var listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            listener.bind(UnixDomainSocketAddress.of(file));
            var call = client.get("http://app.test/", request -> request.unixSocket(file));
            try (var peer = listener.accept()) {
                peer.read(ByteBuffer.allocate(1024));
                peer.write(StandardCharsets.US_ASCII.encode("HTTP/1.1 204 No Content\r\n\r\n"));
                assertThat(call.join().getStatus()).isEqualTo(204);
            }
        }
    }

    @Test
    void socketHooksApply() throws IOException {
        InetAddress local = InetAddress.getByName("127.0.0.7");
        try (var mirror = ScriptedServer.answering((peer, request) ->
                peer.respond(200, peer.getSocket().getInetAddress().getHostAddress() + " " + request.header("Host")))) {
            FutureClient hooked = client.derive(settings -> settings.localAddress(local)
                    .proxy(Proxies.DIRECT).connectTo("app.test", 80, "127.0.0.1", mirror.getPort()));
            assertThat(hooked.get("http://app.test/").join().text()).isEqualTo("127.0.0.7 app.test");
        }
        var odd = client.derive(settings -> settings.socketOption(StandardSocketOptions.IP_MULTICAST_TTL, 1));
        assertThat(failureOf(odd.get(server.url()))).hasMessageContaining("IP_MULTICAST_TTL");
    }

    @Test
    void pipelinedRequestsAreWrittenBeforeAnyIsAnswered() {
        try (var batching = new ScriptedServer(peer -> {
            peer.readRequest();
            peer.respond(200);
            for (ReceivedRequest request : List.of(peer.readRequest(), peer.readRequest(), peer.readRequest())) {
                peer.respond(200, request.getTarget());
            }
        })) {
            FutureClient piped = client.derive(settings -> settings.pipelineDepth(3));
            piped.get(batching.url()).join();
            var calls = Stream.of("/1", "/2", "/3").map(path -> piped.get(batching.url(path))).toList();
            assertThat(calls.stream().map(call -> call.join().text())).containsExactly("/1", "/2", "/3");
            assertThat(batching.getAccepted()).isEqualTo(1);
        }
        assertThatThrownBy(() -> client.derive(settings -> settings.pipelineDepth(0)))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void everyPostMayHaveAFreshConnection() {
        FutureClient careful = client.derive(settings -> settings.freshConnectionForPost(true));
        careful.post(server.url()).join();
        careful.post(server.url()).join();
        careful.get(server.url()).join();
        assertThat(server.getAccepted()).isEqualTo(2);
    }

    @Test
    void priorKnowledgeStartsWithThePreface() {
        try (var listener = new ScriptedServer(peer -> {
            peer.readHead();
            peer.stall();
        })) {
            var call = client.get(listener.url(), request -> request.http2PriorKnowledge(true));
            assertThat(listener.awaitRequests(1).get(0).getRequestLine()).isEqualTo("PRI * HTTP/2.0");
            call.cancel(false);
        }
    }

    @Test
    void tapsSeeTheWireUntilCleared() throws IOException {
        List<WireEvent> seen = new CopyOnWriteArrayList<>();
        StringBuilder log = new StringBuilder();
        try (var logger = new WireLogger(log)) {
            FutureClient tapped = client.derive(settings -> settings.addTap(seen::add).addTap(logger));
            tapped.get(server.url("/a")).join();
            tapped.derive(ClientSettingsBuilder::clearTaps).get(server.url("/b")).join();
        }
        assertThat(seen).extracting(WireEvent::getType)
                .containsExactly(WireEvent.Type.OPENED, WireEvent.Type.SENT, WireEvent.Type.RECEIVED);
        assertThat(log).contains("> GET /a HTTP/1.1").doesNotContain("GET /b");
    }

    @Test
    void recordingIsReplayedWithoutItsServer(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("hello.jsonl");
        String url;
        try (var jetty = new JettyServer(); var recorder = new WireRecorder(file)) {
            url = jetty.url();
            client.derive(settings -> settings.addTap(recorder)).get(url).join();
        }
        WireReplay replay = new WireReplay(file);
        FutureClient replayed = client.derive(settings -> settings.connector(replay));
        assertThat(replayed.get(url).thenApply(Response::text).join()).isEqualTo("hello");
        assertThat(kindOf(replayed.get(url + "other"))).isEqualTo(Kind.INVALID_REQUEST);
        assertThat(replayed.derive(ClientSettingsBuilder::clearConnector).get(server.url()).join().text())
                .isEqualTo("/");
    }
}
