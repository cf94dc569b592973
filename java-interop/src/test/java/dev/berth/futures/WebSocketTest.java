package dev.berth.futures;

import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import android.os.Looper;
import dev.berth.message.HttpException.Kind;
import dev.berth.message.Request;
import dev.berth.testing.JettyRoutes;
import dev.berth.testing.Peer;
import dev.berth.testing.ScriptedServer;
import dev.berth.websocket.WebSocketMessage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WebSocketTest {
    private static final JettyEcho ECHO = new JettyEcho();
    private static final List<String> NUMBERS = IntStream.range(0, 300).mapToObj(String::valueOf).toList();

    private final FutureClient client = FutureClient.builder().build();

    @AfterEach
    void stop() {
        client.close();
    }

    @AfterAll
    static void stopServer() {
        ECHO.close();
    }

    @Test
    void blockingHandlerSendsEveryFormOfMessage() {
        byte[] bytes = JettyRoutes.content(100_000);
        String text = "a" + "\uD83D\uDE00".repeat(20_000);
        Request request = new Request(ECHO.url());
        var call = client.webSocket(request, settings -> settings.protocols(List.of("a", "b")), socket -> {
            assertThat(socket.getProtocol()).isEqualTo("b");
            assertThat(socket.getHead().getStatus()).isEqualTo(101);
            for (int round = 0; round < 2; round++) {
                (round == 0 ? socket.send(bytes) : socket.sendBytes(new ByteArrayInputStream(bytes))).join();
                assertThat(socket.receive().join().bytes()).isEqualTo(bytes);
                (round == 0 ? socket.send(text) : socket.sendText(new StringReader(text))).join();
                assertThat(socket.receive().join().text()).isEqualTo(text);
            }
            assertThat(failureOf(socket.close(1005, ""))).isInstanceOf(IllegalArgumentException.class);
            return socket.close().join();
        });
        assertThat(call.join().getCode()).isEqualTo(1000);
    }

    @Test
    void handlerMayJoinOnTheOnlyThreadOfItsExecutor() {
        ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "mine"));
        try (var narrow = FutureClient.builder().executor(executor).build()) {
            assertThat(narrow.webSocket(ECHO.url(), socket -> {
                socket.send(Thread.currentThread().getName()).join();
                return socket.receive().join().text();
            }).join()).isEqualTo("mine");
        } finally {
            executor.shutdown();
        }
    }

    @Test
    void sendsKeepTheirOrderFromAndroidsMainThreadAndMessagesEndWithTheServer() {
        List<String> received = new ArrayList<>();
        var call = client.webSocketAsync(ECHO.url(), socket -> {
            socket.receive().cancel(false);
            Looper.MAIN.execute(() -> NUMBERS.forEach(socket::send));
            return socket.messages(message -> {
                received.add(message.text());
                if (received.size() == NUMBERS.size()) {
                    socket.send("leave");
                }
            }).thenApply(none -> socket);
        });
        FutureWebSocket ended = call.join();
        assertThat(received).isEqualTo(NUMBERS);
        assertThat(ended.getCloseStatus().getCode()).isEqualTo(4001);
        assertThat(ended.receive().join()).isNull();
        assertThat(kindOf(ended.send("late"))).isEqualTo(Kind.CLOSED);
    }

    @Test
    void receivesThatAreEndedFromOutsideLoseNothing() {
        List<String> received = new ArrayList<>();
        client.webSocket(ECHO.url(), socket -> {
            var waiting = socket.receive();
            assertThatThrownBy(socket::receive).isInstanceOf(IllegalStateException.class);
            assertThat(failureOf(waiting.orTimeout(1, TimeUnit.MILLISECONDS))).isInstanceOf(TimeoutException.class);
            NUMBERS.forEach(socket::send);
            for (int round = 0; received.size() < NUMBERS.size(); round++) {
                var next = socket.receive();
                if (round % 3 == 0) {
                    next.cancel(false);
                } else if (round % 3 == 1) {
                    next.complete(null);
                }
                WebSocketMessage message = next.exceptionally(cancelled -> null).join();
                if (message != null) {
                    received.add(message.text());
                }
            }
            return null;
        }).join();
        assertThat(received).isEqualTo(NUMBERS);
    }

    @Test
    void messagesThatIsEndedWhileNoneIsAtHandLosesNone() {
        var call = client.webSocket(ECHO.url(), socket -> {
            socket.messages(message -> {}).cancel(false);
            socket.send("first").join();
            socket.send("second").join();
            return List.of(socket.receive().join().text(), socket.receive().join().text());
        });
        assertThat(call.join()).containsExactly("first", "second");
    }

    @Test
    void endingTheCallStopsAnActionBehindADerivedStage() throws InterruptedException {
        var acting = new CountDownLatch(1);
        var ended = new CompletableFuture<Throwable>();
        var call = client.webSocketAsync(ECHO.url(), socket -> socket.send("a").thenCompose(sent ->
                socket.messages(message -> {
                    acting.countDown();
                    ended.complete(catchThrowable(new CountDownLatch(1)::await));
                })));
        acting.await();
        call.cancel(false);
        assertThat(ended.join()).isInstanceOf(InterruptedException.class);
    }

    @Test
    void everyWayOfEndingTellsTheServer() throws InterruptedException {
        BlockingQueue<Integer> codes = new LinkedBlockingQueue<>();
        try (var server = accepting(peer -> {
            codes.add(readCloseCode(peer));
            peer.send("\u0088\u0000");
        })) {
            client.webSocket(new Request(server.url()), socket -> "done").join();
            assertThat(codes.take()).isEqualTo(1000);

            assertThat(failureOf(client.webSocket(server.url(), socket -> {
                throw new IOException("mine");
            }))).hasMessage("mine");
            assertThat(codes.take()).isEqualTo(1011);

            var blocked = new CountDownLatch(1);
            var released = new CountDownLatch(1);
            var call = client.webSocket(server.url(), socket -> {
                blocked.countDown();
                failureOf(socket.receive());
                released.countDown();
                return null;
            });
            blocked.await();
            call.cancel(false);
            assertThat(codes.take()).isEqualTo(1001);
            released.await();
        }
    }

    @Test
    void sendWaitsForAServerThatDoesNotRead() {
        try (var server = accepting(Peer::stall)) {
            Request request = RequestBuilder.of(server.url()).writeTimeout(Duration.ofMillis(100)).build();
            var call = client.webSocketAsync(request, defaults -> {}, socket -> socket.send(new byte[32 << 20]));
            assertThat(kindOf(call)).isEqualTo(Kind.TIMEOUT);
        }
    }

    @Test
    void settingsGovernTheConnection() {
        assertThat(endOf("\u0081\u0002ab", settings -> settings.maxMessageBytes(1))).hasMessageContaining("maxMessage");
        assertThat(endOf("\u0001\u0001a\u0080\u0001b", settings -> settings.maxFragments(1)))
                .hasMessageContaining("maxFragments");
        assertThat(endOf("", settings -> settings.pingInterval(Duration.ofMillis(5)).pongTimeout(Duration.ofMillis(7))))
                .hasMessageContaining("pongTimeout, 7ms");
        try (var server = accepting(Peer::awaitEof)) {
            var call = client.webSocketAsync(new Request(server.url()),
                    settings -> settings.compress(false).closeTimeout(Duration.ofMillis(9)), FutureWebSocket::close);
            assertThat(failureOf(call)).hasMessageContaining("closeTimeout, 9ms");
            assertThat(server.getRequests().get(0).header("Sec-WebSocket-Extensions")).isNull();
        }
    }

    @Test
    void badSettingThrowsAtOnceAndARefusalFailsTheFuture() {
        try (var server = ScriptedServer.answering((peer, request) -> peer.respond(403))) {
            Request request = new Request(server.url());
            assertThatThrownBy(() -> client.webSocket(request, settings -> settings.maxFragments(0), socket -> null))
                    .isInstanceOf(IllegalArgumentException.class);
            assertThat(kindOf(client.webSocket(server.url(), socket -> null))).isEqualTo(Kind.STATUS);
        }
    }

    private Throwable endOf(String frames, Consumer<WebSocketBuilder> configure) {
        try (var server = accepting(peer -> {
            peer.send(frames);
            peer.awaitEof();
        })) {
            CompletableFuture<?> call =
                    client.webSocketAsync(new Request(server.url()), configure, FutureWebSocket::receive);
            return failureOf(call);
        }
    }

    private static ScriptedServer accepting(ScriptedServer.Script script) {
        return new ScriptedServer(peer -> {
            String key = peer.readRequest().header("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
            byte[] hash = MessageDigest.getInstance("SHA-1").digest(key.getBytes(ISO_8859_1));
            peer.send("HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: "
                    + Base64.getEncoder().encodeToString(hash) + "\r\n\r\n");
            script.play(peer);
        });
    }

    /** The frame has two bytes of head, four of mask, and then the masked code. */
    private static int readCloseCode(Peer peer) throws IOException {
        byte[] frame = peer.getInput().readNBytes(8);
        return ((frame[6] ^ frame[2]) & 0xFF) << 8 | (frame[7] ^ frame[3]) & 0xFF;
    }
}
