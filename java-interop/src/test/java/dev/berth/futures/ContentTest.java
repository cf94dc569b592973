package dev.berth.futures;

import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.coding.ContentCoding;
import dev.berth.coding.Decoder;
import dev.berth.cookie.MemoryCookieJar;
import dev.berth.message.BodyParser;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ReceivedRequest;
import dev.berth.testing.ScriptedServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ContentTest {
    private static final JettyServer JETTY = new JettyServer();
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "mine"));
    private final FutureClient client = FutureClient.builder().slotsPerHost(1).executor(executor).build();

    @AfterEach
    void leavesNoSlot() {
        awaitIdle(client);
        client.close();
        executor.shutdown();
    }

    @AfterAll
    static void stop() {
        JETTY.close();
    }

    @Test
    void jsonGoesOutAsUtf8WithTypeAndLength() {
        Response echo = client.post(JETTY.url("/echo"), request -> request.json("é", text -> '"' + text + '"')).join();
        assertThat(echo.getHeaders().get("Echo-Header-Content-Type")).isEqualTo("application/json");
        assertThat(echo.getHeaders().get("Echo-Header-Content-Length")).isEqualTo("4");
        assertThat(echo.text()).isEqualTo("\"é\"");
    }

    @Test
    void failingEncoderThrowsAtOnce() {
        assertThatThrownBy(() -> RequestBuilder.of(JETTY.url()).json(1, value -> {
            throw new IOException("no serializer");
        })).isInstanceOf(IllegalArgumentException.class).hasRootCauseMessage("no serializer");
    }

    @Test
    void parserRunsOnTheExecutorAndItsFailureShowsTheBody() {
        assertThat(client.streamAsync(echoing("7"), response -> response.parse(ContentTest::located)).join())
                .isEqualTo("7 on mine");
        var call = client.streamAsync(echoing("<html>"), response -> response.parse(ContentTest::located));
        assertThat(kindOf(call)).isEqualTo(HttpException.Kind.DECODING);
        assertThat(failureOf(call)).hasMessageContainingAll("status 200", "<html>");
    }

    @Test
    void stagesCheckAndParseAResponse() {
        var parsing = Responses.parse(Integer::valueOf);
        var seven = client.send(echoing("7")).thenApply(Responses::ensureSuccess).thenApply(parsing);
        assertThat(seven.join()).isEqualTo(7);
        assertThat(failureOf(client.send(echoing("<html>")).thenApply(parsing))).cause()
                .isInstanceOf(HttpException.class).hasMessageContaining("<html>");
        assertThat(failureOf(client.get(JETTY.url("/status/404")).thenApply(Responses::ensureSuccess))).cause()
                .isInstanceOf(HttpException.class).hasMessageContaining("answered 404");
    }

    @Test
    void streamedResponseGivesItsBodyWhole() {
        assertThat(client.streamAsync(echoing("é"), FutureResponse::text).join()).isEqualTo("é");
        assertThat(client.streamAsync(echoing("a"), FutureResponse::bytes).join()).containsExactly('a');
        assertThat(client.stream(echoing(""), FutureResponse::isSuccess).join()).isTrue();
        assertThat(client.stream(JETTY.url("/status/404"), FutureResponse::isSuccess).join()).isFalse();
    }

    @Test
    void streamsAndWritersSendTheirType() {
        String url = JETTY.url("/echo");
        List<Response> echoes = List.of(
                client.post(url, request -> request.body(new ByteArrayInputStream(new byte[] {'a'}), "a/b")).join(),
                client.post(url, request -> request.writeBody("a/b", output -> output.write('a'))).join());
        assertThat(echoes).map(echo -> echo.getHeaders().get("Echo-Header-Content-Type") + " " + echo.text())
                .containsExactly("a/b a", "a/b a");
    }

    @Test
    void linesAreParsedOnTheExecutorUpToTheFirstBadOne() {
        List<String> values = new CopyOnWriteArrayList<>();
        var call = client.streamAsync(echoing("\uFEFF1\r\n\r\n2\nx\n3"),
                response -> response.parseLines(ContentTest::located, values::add));
        assertThat(failureOf(call)).isInstanceOf(HttpException.class).hasMessageContaining("line 4");
        assertThat(values).containsExactly("1 on mine", "2 on mine");
    }

    @Test
    void publisherGivesParsedLinesButNeverNull() {
        List<Integer> values = new CopyOnWriteArrayList<>();
        BodyParser<Integer> parser = line -> "null".equals(line) ? null : Integer.valueOf(line);
        var call = client.streamAsync(echoing("1\n2\nnull"), response -> {
            ResponsePublisher<Integer> body = ResponsePublisher.parseLines(response, parser);
            body.subscribe(new Recorder<Integer>(all -> all.request(Long.MAX_VALUE), values::add, new ArrayDeque<>()));
            return body.completion();
        });
        assertThat(failureOf(call)).hasMessageContainingAll("line 3", "gave null");
        assertThat(values).containsExactly(1, 2);
    }

    @Test
    void formsAreEncoded() {
        String url = JETTY.url("/echo");
        assertThat(client.post(url, request -> request.form(form -> form.field("a b", "é&"))).join().text())
                .isEqualTo("a+b=%C3%A9%26");
        assertThat(client.post(url, request -> request.form(StandardCharsets.ISO_8859_1, form -> form.field("a", "é")))
                .join().text()).isEqualTo("a=%E9");
        Upload upload = new Upload();
        assertThat(client.post(url, request -> request.multipart(parts -> parts.stream("f", upload, "a.txt")))
                .join().text()).contains("name=\"f\"; filename=\"a.txt\"\r\nContent-Type: text/plain\r\n\r\nx\r\n");
        assertThat(upload.closed).isDone();
    }

    @Test
    void streamsAreClosedWhenNothingIsSent(@TempDir Path directory) {
        String url = JETTY.url("/echo");
        FutureClient closed = client.derive(settings -> {});
        closed.close();
        List<Consumer<InputStream>> failures = List.of(
                input -> client.post(url, request -> request.body(input).maxRetries(Integer.parseInt("x"))),
                input -> client.post(url, request -> request.multipart(parts -> parts.stream("a", input)
                        .field("b", "c", "line\nbreak"))),
                input -> RequestBuilder.of(url).body(input).header("bad name", ""),
                input -> RequestBuilder.of(url).body(input).maxRetries(-1).build(),
                input -> RequestBuilder.of(url).body(input, null, -2),
                input -> client.download(RequestBuilder.of(url).body(input).build(), directory.resolve("file"),
                        download -> download.maxResumes(-1)),
                input -> closed.post(url, request -> request.body(input)).join());
        for (var failure : failures) {
            Upload upload = new Upload();
            assertThatThrownBy(() -> failure.accept(upload)).isInstanceOf(RuntimeException.class);
            assertThat(upload.closed).as("case %d", failures.indexOf(failure)).succeedsWithin(PATIENCE);
        }
    }

    @Test
    void streamsAreClosedWhenTheThreadIsAlreadyInterrupted() {
        Upload whole = new Upload();
        Upload streamed = new Upload();
        Thread.currentThread().interrupt();
        try {
            assertThatThrownBy(() -> client.execute(RequestBuilder.of(JETTY.url()).body(whole).build()))
                    .isInstanceOf(InterruptedIOException.class);
            assertThatThrownBy(() -> client.execute(RequestBuilder.of(JETTY.url()).body(streamed).build(), any -> 0))
                    .isInstanceOf(InterruptedIOException.class);
        } finally {
            Thread.interrupted();
        }
        assertThat(CompletableFuture.allOf(whole.closed, streamed.closed)).succeedsWithin(PATIENCE);
    }

    @Test
    void progressIsReportedOnTheExecutorAndHoldsUpNoCall() throws IOException {
        List<String> up = new CopyOnWriteArrayList<>();
        List<String> down = new CopyOnWriteArrayList<>();
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        FutureClient watching = client.derive(settings -> settings.onDownloadProgress(
                (bytes, total) -> down.add(located("" + bytes) + " of " + total)));
        watching.execute(RequestBuilder.of(JETTY.url("/echo")).method("PUT").body(new byte[200_000])
                .onUploadProgress((bytes, total) -> {
                    ended.join();
                    up.add(located("" + bytes) + " of " + total);
                }).build());
        ended.complete(true);
        until(() -> up.contains("200000 on mine of 200000") && down.contains("200000 on mine of 200000"));
        assertThat(up).hasSizeGreaterThan(1).last().isEqualTo("200000 on mine of 200000");
    }

    @Test
    void requestsAreCompressedAndCodingsAdded() throws IOException {
        try (var server = ScriptedServer.answering((peer, got) -> peer.respond(200, "abc", "Content-Encoding: up"))) {
            var coded = client.derive(settings -> settings.addCoding(new ContentCoding("up", true, Upper::new)));
            assertThat(coded.post(server.url(), request -> request.body("text").compressRequest(true)).join().text())
                    .isEqualTo("ABC");
            assertThat(new GZIPInputStream(new ByteArrayInputStream(server.getRequests().get(0).getBody())))
                    .hasContent("text");
            assertThat(coded.derive(settings -> settings.clearCodings()).get(server.url()).join().text())
                    .isEqualTo("abc");
        }
    }

    @Test
    void cookiesAreKeptInTheJar() {
        try (var server = ScriptedServer.answering((peer, got) -> peer.respond(200, "", "Set-Cookie: a=1"))) {
            FutureClient browser = client.derive(settings -> settings.cookieJar(new MemoryCookieJar()));
            browser.get(server.url()).join();
            browser.get(server.url()).join();
            browser.derive(settings -> settings.cookieJar(null)).get(server.url()).join();
            assertThat(server.getRequests().stream().map(got -> got.header("Cookie")))
                    .containsExactly(null, "a=1", null);
        }
    }

    @Test
    void retriesFollowTheirSettings() {
        try (var server = ScriptedServer.answering((peer, got) -> peer.respond(418, "", "Retry-After: "
                + got.getTarget().substring(1)))) {
            FutureClient patient = client.derive(settings -> settings.maxRetries(2).retryStatuses(Set.of(418))
                    .retryDelay(Duration.ofMillis(1)).maxRetryDelay(Duration.ofMillis(500)));
            patient.get(server.url("/0")).join();
            patient.get(server.url("/1")).join();
            assertThat(server.getRequests().stream().map(ReceivedRequest::getTarget))
                    .containsExactly("/0", "/0", "/0", "/1");
        }
    }

    private static Request echoing(String text) {
        return RequestBuilder.of(JETTY.url("/echo")).method("POST").body(text).build();
    }

    private static String located(String number) {
        return Integer.parseInt(number) + " on " + Thread.currentThread().getName();
    }

    private static final class Upload extends ByteArrayInputStream {
        private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

        Upload() {
            super(new byte[] {'x'});
        }

        @Override
        public void close() {
            closed.complete(true);
        }
    }

    private static final class Upper implements Decoder {
        @Override
        public void decode(ByteBuffer input, ByteBuffer output) {
            while (input.hasRemaining() && output.hasRemaining()) {
                output.put((byte) Character.toUpperCase(input.get()));
            }
        }

        @Override
        public void finish() {}

        @Override
        public void close() {}
    }
}
