package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpVersion;
import dev.berth.message.ProxyServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.logging.Logger;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the adapter promises beyond the JDK's client, and where it differs on purpose. */
class BerthOnlyTest extends Fixture {
    BerthOnlyTest() {
        super(Subject.BERTH);
    }

    @Test
    void reportsTheSettingsOfItsClient() throws Exception {
        SSLContext context = SSLContext.getDefault();
        try (FutureClient own = FutureClient.builder().connectTimeout(Duration.ofSeconds(3)).followRedirects(false)
                .maxVersion(HttpVersion.HTTP_1_1).proxy(new ProxyServer("socks5://proxy.test:80"))
                .tls(tls -> tls.sslContext(context)).build()) {
            HttpClient view = BerthHttpClient.of(own);
            assertThat(view.connectTimeout()).hasValue(Duration.ofSeconds(3));
            assertThat(view.followRedirects()).isEqualTo(HttpClient.Redirect.NEVER);
            assertThat(view.version()).isEqualTo(HttpClient.Version.HTTP_1_1);
            assertThat(view.sslContext()).isSameAs(context);
            assertThat(view.sslParameters().getProtocols()).containsExactly("TLSv1.3", "TLSv1.2");
            assertThat(view.proxy().orElseThrow().select(URI.create("https://a.test/")))
                    .containsExactly(new Proxy(Proxy.Type.SOCKS, InetSocketAddress.createUnresolved("proxy.test", 80)));
        }
    }

    @Test
    void keepsItsClientsUnreadSlotTimeAndTimesOutInALineThatStandsStill() throws Exception {
        var server = stallAfter("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\na");
        try (FutureClient narrow = settings().slotsPerHost(1).unreadSlotTime(Duration.ofHours(1)).build()) {
            HttpClient view = BerthHttpClient.of(narrow);
            var unread = view.send(to(server.url()).build(), BodyHandlers.ofInputStream()).body();
            var next = to(server.url()).timeout(LeakWarnings.UNREAD_SLOT_TIME.multipliedBy(2)).build();
            assertThatThrownBy(() -> view.send(next, BodyHandlers.ofInputStream()))
                    .isInstanceOf(HttpTimeoutException.class);
            unread.close();
        }
    }

    @Test
    void refusesADowngradeThoughItReportsAlways() {
        var plain = answer((peer, request) -> peer.respond(200));
        var request = to(jetty.tlsUrl("/redirect-to/302?" + plain.url()));

        assertThat(client.followRedirects()).isEqualTo(HttpClient.Redirect.ALWAYS);
        assertThatThrownBy(() -> fetch(request)).isInstanceOf(IOException.class).hasMessageContaining("not secure");
        assertThat(plain.getAccepted()).isZero();
    }

    @Test
    void escapesALocationThatIsNoUri() throws Exception {
        var server = answer((peer, request) ->
                peer.respond(request.getTarget().equals("/") ? 302 : 200, "", "Location: /a?b|c=%"));
        assertThat(fetch(to(server.url())).uri()).hasToString(server.url("/a?b%7Cc=%25"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "another body"})
    void refusesToRepeatABodyThatComesOutDifferently(String second) {
        var target = answer((peer, request) -> peer.respond(200));
        var server = answer((peer, request) -> peer.respond(307, "", "Location: " + target.url()));
        var contents = List.of("the body", second).iterator();
        var body = BodyPublishers.ofInputStream(
                () -> new ByteArrayInputStream(contents.next().getBytes(StandardCharsets.UTF_8)));

        assertThatThrownBy(() -> fetch(to(server.url()).POST(body))).hasMessageContaining("did not repeat it");
    }

    @Test
    void doesNotResendAStreamAfterALostConnection() throws Exception {
        var server = serve(peer -> {
            peer.readRequest();
            peer.respond(200);
            peer.readRequest();
        });
        fetch(to(server.url()));
        var body = BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[9]));

        assertFailure(catchThrowable(() -> fetch(to(server.url()).PUT(body))), IOException.class);
        assertThat(server.getRequests()).hasSize(2);
    }

    @Test
    void releasesABodyThatIsDropped() throws Exception {
        var server = serve(peer -> {
            peer.readHead();
            peer.send(HALF_A_BODY);
            peer.awaitEof();
        });
        assertThat(client.send(to(server.url()).build(), BodyHandlers.ofPublisher()).statusCode()).isEqualTo(200);
        adapter.shutdown();

        await(() -> {
            System.gc();
            return server.getOpen() == 0 && adapter.isTerminated();
        });
    }

    @Test
    void endingTheFutureInAnyWayAbortsTheCall() {
        var server = stallAfter("");
        var first = client.sendAsync(to(server.url()).build(), BodyHandlers.ofString());
        var second = client.sendAsync(to(server.url()).build(), BodyHandlers.ofString());
        server.awaitRequests(2);
        first.orTimeout(1, TimeUnit.MILLISECONDS);
        second.complete(null);

        server.awaitAllClosed();
        assertThatThrownBy(first::get).hasCauseInstanceOf(TimeoutException.class);
    }

    @Test
    void cancellingAnUploadCancelsItsSubscription() throws Exception {
        try (var pieces = new SubmissionPublisher<ByteBuffer>()) {
            HttpRequest request = to(stallAfter("").url()).POST(BodyPublishers.fromPublisher(pieces)).build();
            var call = client.sendAsync(request, BodyHandlers.ofString());
            await(pieces::hasSubscribers);

            assertThat(call.cancel(false)).isTrue();
            await(() -> !pieces.hasSubscribers());
        }
    }

    @Test
    void waitingCallsHoldNoThreadAndLeaveTheQueueWhenCancelled() throws Exception {
        var server = stallAfter(HALF_A_BODY);
        var single = Executors.newSingleThreadExecutor();
        try (FutureClient narrow = settings().executor(single).slotsPerHost(8).build()) {
            BerthHttpClient view = BerthHttpClient.of(narrow);
            var calls = Stream.generate(() -> view.sendAsync(to(server.url()).build(), BodyHandlers.replacing("")))
                    .limit(200).toList();
            server.awaitRequests(8);

            assertThat(view.sendAsync(to(jetty.url("/")).build(), BodyHandlers.ofString()).get().body())
                    .isEqualTo("hello");
            assertThat(CompletableFuture.supplyAsync(Thread::currentThread, view.executor().orElseThrow()).get())
                    .isSameAs(single.submit(Thread::currentThread).get());
            calls.forEach(call -> call.cancel(true));
            view.close();
            await(() -> narrow.snapshot().values().stream().allMatch(host -> host.getActive() == 0));
        } finally {
            single.shutdown();
        }
    }

    @Test
    void appliesTheClientsSettings() throws Exception {
        var server = stallAfter("");
        HttpClient view = BerthHttpClient.of(berth.derive(settings -> settings.readTimeout(BRIEF).header("Tag", "1")));

        assertFailure(catchThrowable(() -> view.send(to(server.url()).build(), BodyHandlers.ofString())),
                HttpTimeoutException.class);
        assertThat(server.awaitRequests(1).get(0).header("Tag")).isEqualTo("1");
    }

    @Test
    void aLongTimeoutOutlastsTheReadTimeout() throws Exception {
        var server = answer((peer, request) -> {
            Thread.sleep(2 * BRIEF.toMillis());
            peer.respond(200);
        });
        HttpClient view = BerthHttpClient.of(berth.derive(settings -> settings.readTimeout(BRIEF)));
        HttpRequest request = to(server.url()).timeout(Duration.ofSeconds(Long.MAX_VALUE)).build();

        assertThat(view.send(request, BodyHandlers.ofString()).statusCode()).isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(ints = {29, 31})
    void aTimeoutLeavesTheBodyToTheReadTimeout(int seconds) {
        HttpClient view = BerthHttpClient.of(berth.derive(settings -> settings.readTimeout(BRIEF)));
        HttpRequest request = to(stallAfter(HALF_A_BODY).url()).timeout(Duration.ofSeconds(seconds)).build();

        assertThatThrownBy(() -> view.send(request, BodyHandlers.ofString()))
                .isInstanceOf(HttpTimeoutException.class).hasMessageContaining("readTimeout");
    }

    @Test
    void aBodyThatIsLeftUnreadLetsTheNextCallGoAndIsReported() throws Exception {
        var server = answer((peer, request) -> peer.respond(200, "line\n".repeat(200_000)));
        HttpRequest request = to(server.url("/?key=secret")).build();
        var warnings = new CopyOnWriteArrayList<String>();
        Logger log = Logger.getLogger(BerthHttpClient.class.getName());
        log.setFilter(entry -> !warnings.add(entry.getMessage()));
        try (FutureClient narrow = settings().slotsPerHost(1).build()) {
            HttpClient view = BerthHttpClient.of(narrow);
            var stream = view.send(request, BodyHandlers.ofInputStream()).body();
            var lines = view.send(request, BodyHandlers.ofLines()).body();
            var publisher = view.send(request, BodyHandlers.ofPublisher()).body();

            assertThat(view.send(request, BodyHandlers.ofString()).body()).hasSize(1_000_000);
            await(() -> warnings.size() >= 3);
            assertThat(warnings).anyMatch(text -> text.contains(server.url()));
            assertThat(warnings).noneMatch(text -> text.contains("secret"));

            var rest = BodySubscribers.ofByteArray();
            publisher.subscribe(rest);
            assertThat(rest.getBody().toCompletableFuture().get()).hasSize(1_000_000);
            assertThat(stream.readAllBytes()).hasSize(1_000_000);
            assertThat(lines.count()).isEqualTo(200_000);
        } finally {
            log.setFilter(null);
        }
    }

    @Test
    void closingTheViewLeavesTheClientOpenButNotTheOtherWayRound() {
        BerthHttpClient.of(berth).close();
        assertThat(berth.get(jetty.url("/")).join().text()).isEqualTo("hello");

        berth.close();
        assertFailure(catchThrowable(() -> fetch(to(jetty.url("/")))), IOException.class);
    }

    @Test
    void cancellingAHandshakeClosesItsConnection() {
        var server = stallAfter("");
        var opening = client.newWebSocketBuilder()
                .buildAsync(URI.create(server.url().replace("http", "ws")), new WebSocket.Listener() {});
        server.awaitRequests(1);

        assertThat(opening.cancel(true)).isTrue();
        server.awaitAllClosed();
    }

    @Test
    void aWebSocketFailsOnShutdownNow() throws Exception {
        var failure = new CompletableFuture<Throwable>();
        try (var echo = new EchoServer()) {
            WebSocket socket = client.newWebSocketBuilder().buildAsync(echo.uri(), new WebSocket.Listener() {
                @Override
                public void onError(WebSocket failed, Throwable error) {
                    failure.complete(error);
                }
            }).get();
            assertThat(socket.isOutputClosed()).isFalse();

            adapter.shutdownNow();
            assertThat(failure.get()).isInstanceOf(IOException.class);
        }
    }

    @Test
    void takesAKotlinClient() throws Exception {
        try (var kotlin = new dev.berth.HttpClient(); BerthHttpClient view = BerthHttpClient.of(kotlin)) {
            assertThat(view.send(to(jetty.url("/")).build(), BodyHandlers.ofString()).body()).isEqualTo("hello");
            assertThat(kotlin.snapshot()).hasSize(1);
        }
    }
}
