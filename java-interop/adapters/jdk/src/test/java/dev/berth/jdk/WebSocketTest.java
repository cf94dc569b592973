package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Subject.class)
class WebSocketTest extends Fixture {
    private static final EchoServer ECHO = new EchoServer();

    private final Recorder heard = new Recorder();

    WebSocketTest(Subject subject) {
        super(subject);
    }

    @AfterAll
    static void stopEcho() {
        ECHO.close();
    }

    @Test
    void exchangesMessagesAndCloses() throws Exception {
        WebSocket socket = client.newWebSocketBuilder().header("Tag", "7").subprotocols("a", "b")
                .buildAsync(ECHO.uri(), heard).get();
        socket.request(Long.MAX_VALUE);
        socket.sendText("t", false).get().sendText("ag", true).get();
        heard.expect("open", "text 7");
        socket.sendBinary(ByteBuffer.allocate(2), false).get().sendBinary(ByteBuffer.allocate(3), true).get();
        heard.expect("5 bytes");
        socket.sendClose(WebSocket.NORMAL_CLOSURE, "bye").get();
        heard.expect("close 1000 bye");

        assertThat(socket.getSubprotocol()).isEqualTo("b");
        assertThat(socket.isInputClosed() && socket.isOutputClosed()).isTrue();
        assertThatThrownBy(() -> socket.sendText("late", true).get()).hasCauseInstanceOf(IOException.class);
    }

    @Test
    void sendsPingsAndHearsTheirAnswers() throws Exception {
        WebSocket socket = open(ECHO.uri());
        socket.request(1);
        socket.sendPong(ByteBuffer.allocate(1)).get().sendPing(ByteBuffer.allocate(125)).get();
        heard.expect("open", "pong of 125");
        socket.sendText("next", true).get();
        assertThat(heard.events.poll(100, TimeUnit.MILLISECONDS)).isNull();
        socket.request(1);
        heard.expect("text next");
        assertThatThrownBy(() -> socket.sendPing(ByteBuffer.allocate(126)).get())
                .hasCauseInstanceOf(IllegalArgumentException.class);
        socket.abort();
    }

    @Test
    void hearsPingsAndUnaskedPongsInTheirOrderAndOnDemand() throws Exception {
        WebSocket socket = open(uriOf(accepting(peer -> {
            peer.send("\u0089\u0002ab" + "\u0081\u0001c" + "\u008a\u0001d" + "\u0089\u0000");
            peer.awaitEof();
        })));
        socket.request(1);
        heard.expect("open", "ping of 2");
        assertThat(heard.events.poll(100, TimeUnit.MILLISECONDS)).isNull();
        socket.request(3);
        heard.expect("text c", "pong of 1", "ping of 0");
        socket.abort();
    }

    @Test
    void theTimeoutEndsWithTheHandshake() throws Exception {
        var server = accepting(peer -> {
            Thread.sleep(1200);
            peer.send("\u0081\u0004late");
            peer.awaitEof();
        });
        WebSocket socket = client.newWebSocketBuilder().connectTimeout(Duration.ofSeconds(1))
                .buildAsync(uriOf(server), heard).get();
        socket.request(1);
        heard.expect("open", "text late");
        socket.abort();
    }

    @Test
    void deliversOnlyWhatIsAskedFor() throws Exception {
        WebSocket socket = open(ECHO.uri());
        socket.sendText("one", true).get().sendText("two", true).get();
        socket.request(1);
        heard.expect("open", "text one");
        assertThat(heard.events.poll(100, TimeUnit.MILLISECONDS)).isNull();

        socket.request(2);
        heard.expect("text two");
        socket.sendText("leave", true).get();
        heard.expect("close 4001 asked");
        await(socket::isOutputClosed);
        assertThat(socket.getSubprotocol()).isEmpty();
    }

    @Test
    void refusesWhatMayNotBeSent() throws Exception {
        WebSocket socket = open(ECHO.uri());
        socket.sendText("half", false).get();

        assertThatThrownBy(() -> socket.sendBinary(ByteBuffer.allocate(1), true).get())
                .hasCauseInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> socket.sendClose(1002, "").get()).hasCauseInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> socket.sendClose(1000, "x".repeat(124)).get())
                .hasCauseInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> socket.request(0)).isInstanceOf(IllegalArgumentException.class);
        socket.abort();
    }

    @Test
    void refusesABadUriOrHeader() {
        assertThatThrownBy(() -> open(URI.create(jetty.url()))).hasCauseInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> client.newWebSocketBuilder().header("Sec-WebSocket-Key", "x")
                .buildAsync(ECHO.uri(), heard).get()).hasCauseInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void reportsARefusedHandshake() {
        var server = answer((peer, request) -> peer.respond(403, "no"));
        assertThatThrownBy(() -> open(uriOf(server))).cause().isInstanceOfSatisfying(
                WebSocketHandshakeException.class, refusal -> {
                    assertThat(refusal.getResponse().statusCode()).isEqualTo(403);
                    assertThat(refusal.getResponse().body()).isEqualTo("no");
                });
    }

    @Test
    void timesOutInTheHandshake() {
        var opening = client.newWebSocketBuilder().connectTimeout(BRIEF).buildAsync(uriOf(stallAfter("")), heard);
        assertFailure(catchThrowable(opening::get).getCause(), HttpTimeoutException.class);
    }

    @Test
    void abortEndsTheConnectionInSilence() throws Exception {
        var server = accepting(peer -> peer.awaitEof());
        WebSocket socket = open(uriOf(server));
        heard.expect("open");
        socket.request(1);
        socket.abort();

        server.awaitAllClosed();
        assertThat(socket.isInputClosed() && socket.isOutputClosed()).isTrue();
        assertThat(heard.events).isEmpty();
    }

    @Test
    void aConnectionThatJustEndsIsClosedWith1006() throws Exception {
        var mayEnd = new CountDownLatch(1);
        open(uriOf(accepting(peer -> mayEnd.await()))).request(1);
        mayEnd.countDown();
        heard.expect("open", "close 1006 ");
    }

    @Test
    void aBrokenFrameIsAnError() throws Exception {
        open(uriOf(accepting(peer -> {
            peer.send("\u0083\u0000");
            peer.awaitEof();
        }))).request(1);
        heard.expect("open", "error ProtocolException");
    }

    @Test
    void aListenerThatThrowsHearsOfIt() throws Exception {
        open(ECHO.uri()).sendText("throw", true).get().request(1);
        heard.expect("open", "error IllegalStateException");
    }

    private WebSocket open(URI uri) throws InterruptedException, ExecutionException {
        return client.newWebSocketBuilder().buildAsync(uri, heard).get();
    }

    private ScriptedServer accepting(ScriptedServer.Script then) {
        return serve(peer -> {
            String key = peer.readHead().header("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
            byte[] hash = MessageDigest.getInstance("SHA-1").digest(key.getBytes(StandardCharsets.UTF_8));
            peer.respond(101, "", "Upgrade: websocket", "Connection: Upgrade",
                    "Sec-WebSocket-Accept: " + Base64.getEncoder().encodeToString(hash));
            then.play(peer);
        });
    }

    private static URI uriOf(ScriptedServer server) {
        return URI.create(server.url().replace("http", "ws"));
    }

    /** Asks for nothing by itself. */
    private static final class Recorder implements WebSocket.Listener {
        final BlockingQueue<String> events = new LinkedBlockingQueue<>();

        void expect(String... expected) throws InterruptedException {
            for (String event : expected) {
                assertThat(events.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS)).isEqualTo(event);
            }
        }

        @Override
        public void onOpen(WebSocket socket) {
            events.add("open");
        }

        @Override
        public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            if ("throw".contentEquals(text)) {
                throw new IllegalStateException();
            }
            events.add("text " + text);
            return null;
        }

        @Override
        public CompletionStage<?> onBinary(WebSocket socket, ByteBuffer bytes, boolean last) {
            events.add(bytes.remaining() + " bytes");
            return null;
        }

        @Override
        public CompletionStage<?> onPing(WebSocket socket, ByteBuffer bytes) {
            events.add("ping of " + bytes.remaining());
            return null;
        }

        @Override
        public CompletionStage<?> onPong(WebSocket socket, ByteBuffer bytes) {
            events.add("pong of " + bytes.remaining());
            return null;
        }

        @Override
        public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
            events.add("close " + code + " " + reason);
            return null;
        }

        @Override
        public void onError(WebSocket socket, Throwable failure) {
            events.add("error " + failure.getClass().getSimpleName());
        }
    }
}
