package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.SubmissionPublisher;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@EnumSource(Subject.class)
class EndingsTest extends Fixture {
    EndingsTest(Subject subject) {
        super(subject);
    }

    @Test
    void cancellingBeforeTheHeadClosesTheConnection() {
        var server = stallAfter("");
        var call = client.sendAsync(to(server.url()).build(), BodyHandlers.ofString());
        server.awaitRequests(1);
        call.cancel(true);

        assertThat(Failures.unwrap(catchThrowable(call::join))).isInstanceOf(CancellationException.class);
        server.awaitAllClosed();
    }

    @Test
    void cancellingDuringTheHandshakeEndsTheCall() {
        var server = serve(peer -> peer.awaitEof());
        var call = client.sendAsync(to(server.url().replace("http", "https")).build(), BodyHandlers.ofString());
        server.awaitAccepted(1);
        call.cancel(true);

        assertThat(Failures.unwrap(catchThrowable(call::join))).isInstanceOf(CancellationException.class);
    }

    @Test
    void cancellingADerivedStageAbortsTheCall() {
        var server = stallAfter("");
        var status = client.sendAsync(to(server.url()).build(), BodyHandlers.ofString()).thenApply(HttpResponse::body);
        server.awaitRequests(1);
        status.cancel(true);

        server.awaitAllClosed();
        assertThat(status).isCompletedExceptionally();
    }

    @Test
    void cancellingAnUploadClosesTheConnection() throws Exception {
        var server = stallAfter("");
        try (var pieces = new SubmissionPublisher<ByteBuffer>()) {
            HttpRequest request = to(server.url()).POST(BodyPublishers.fromPublisher(pieces)).build();
            var call = client.sendAsync(request, BodyHandlers.ofString());
            await(pieces::hasSubscribers);
            call.cancel(true);

            server.awaitAccepted(1);
            server.awaitAllClosed();
            assertThat(catchThrowable(call::join)).isNotNull();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void cancellingDuringTheBodyClosesTheConnection(boolean gathers) throws Exception {
        var server = stallAfter(HALF_A_BODY);
        var headCame = new CountDownLatch(1);
        var call = client.sendAsync(to(server.url()).build(), head -> {
            headCame.countDown();
            return gathers ? BodySubscribers.ofString(StandardCharsets.UTF_8) : BodySubscribers.replacing("");
        });
        headCame.await();
        call.cancel(true);

        server.awaitAllClosed();
        assertThat(catchThrowable(call::join)).isNotNull();
    }

    @Test
    void closingTheStreamGivesUpTheRest() throws Exception {
        var server = stallAfter(HALF_A_BODY);
        try (InputStream body = client.send(to(server.url()).build(), BodyHandlers.ofInputStream()).body()) {
            assertThat(body.readNBytes(5)).asString().isEqualTo("hello");
        }
        server.awaitAllClosed();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", HALF_A_BODY})
    void anInterruptAbortsABlockingCall(String answer) throws Exception {
        var server = stallAfter(answer);
        var thrown = new CompletableFuture<Throwable>();
        var caller = new Thread(() -> thrown.complete(catchThrowable(() -> fetch(to(server.url())))));
        caller.start();
        server.awaitRequests(1);
        caller.interrupt();

        assertThat(thrown.get()).isInstanceOf(InterruptedException.class);
        server.awaitAllClosed();
    }

    @Test
    void timesOutWaitingForTheHead() {
        var request = to(stallAfter("").url()).timeout(BRIEF);
        assertFailure(catchThrowable(() -> fetch(request)), HttpTimeoutException.class);

        var call = client.sendAsync(request.build(), BodyHandlers.ofString());
        Throwable seen = call.handle((response, failure) -> failure).join();
        assertThat(seen).isInstanceOf(CompletionException.class);
        assertFailure(seen.getCause(), HttpTimeoutException.class);
    }

    @Test
    void theTimeoutDoesNotCoverTheBody() throws Exception {
        var server = answer((peer, request) -> {
            peer.send(HALF_A_BODY);
            Thread.sleep(1200);
            peer.send("world");
        });
        assertThat(fetch(to(server.url()).timeout(Duration.ofSeconds(1))).body()).isEqualTo("helloworld");
    }

    @Test
    void timesOutConnecting() {
        HttpClient hasty =
                subject == Subject.BERTH ? adapter.withConnectTimeout(BRIEF) : jdk().connectTimeout(BRIEF).build();
        HttpRequest request = to(serve(peer -> peer.awaitEof()).url().replace("http", "https")).build();

        assertThat(hasty.connectTimeout()).hasValue(BRIEF);
        assertFailure(
                catchThrowable(() -> hasty.send(request, BodyHandlers.ofString())), HttpConnectTimeoutException.class);
    }

    @Test
    void failsOnABodyThatIsCutShort() {
        var request = to(serve(peer -> {
            peer.readHead();
            peer.send(HALF_A_BODY);
        }).url());

        assertFailure(catchThrowable(() -> fetch(request)), IOException.class);
        assertFailure(catchThrowable(() -> client.sendAsync(request.build(), BodyHandlers.ofString()).get()).getCause(),
                IOException.class);
        assertThatThrownBy(() -> client.send(request.build(), BodyHandlers.ofInputStream()).body().readAllBytes())
                .isInstanceOf(IOException.class);
    }

    @Test
    void neverRepeatsAPost() throws Exception {
        var server = answer((peer, request) -> {
            if (request.getMethod().equals("GET")) {
                peer.respond(200);
            } else {
                peer.close();
            }
        });
        fetch(to(server.url()));

        var post = to(server.url()).POST(BodyPublishers.ofString("pay"));
        assertFailure(catchThrowable(() -> fetch(post)), IOException.class);
        assertThat(server.getRequests()).hasSize(2);
    }

    @Test
    void repeatsAGetThatAReusedConnectionLost() throws Exception {
        var server = serve(peer -> {
            peer.readRequest();
            peer.respond(200, "from " + peer.getIndex());
            peer.readRequest();
        });
        assertThat(fetch(to(server.url())).body()).isEqualTo("from 0");
        assertThat(fetch(to(server.url())).body()).isEqualTo("from 1");
    }

    @Test
    void reportsAPublisherThatFailsOrHasTheWrongLength() {
        var broken = new SubmissionPublisher<ByteBuffer>();
        broken.closeExceptionally(new IOException("no disk"));
        var tooShort = BodyPublishers.fromPublisher(BodyPublishers.ofString("abc"), 9);
        String url = stallAfter("").url();

        assertThatThrownBy(() -> fetch(to(url).POST(BodyPublishers.fromPublisher(broken))))
                .isInstanceOf(IOException.class).hasRootCauseMessage("no disk");
        assertFailure(catchThrowable(() -> fetch(to(url).POST(tooShort))), IOException.class);
    }

    @Test
    void reportsAHandlerOrSubscriberThatThrows() {
        var mistake = new IllegalStateException("mistake");
        HttpRequest request = to(stallAfter(HALF_A_BODY).url()).build();
        BodyHandler<Void> throwing = head -> {
            throw mistake;
        };
        BodyHandler<Void> throwingLater = BodyHandlers.ofByteArrayConsumer(piece -> {
            throw mistake;
        });

        for (BodyHandler<Void> handler : List.of(throwing, throwingLater)) {
            assertThatThrownBy(() -> client.sendAsync(request, handler).get()).cause().isSameAs(mistake);
            assertThatThrownBy(() -> client.send(request, handler)).isInstanceOf(IOException.class).hasCause(mistake);
        }
    }
}
