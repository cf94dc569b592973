package dev.berth.futures;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class UpgradeTest {
    private final FutureClient client = FutureClient.builder().build();
    private final ScriptedServer server = ScriptedServer.answering((peer, request) -> {
        if (request.getTarget().equals("/refuse")) {
            peer.respond(426);
        } else {
            peer.send("HTTP/1.1 101 Switching Protocols\r\nUpgrade: echo\r\n\r\n>");
            peer.getInput().transferTo(peer.getOutput());
        }
        peer.close();
    });

    @AfterEach
    void leavesNoConnection() {
        try (client; server) {
            server.awaitAllClosed();
        }
    }

    @Test
    void blockingStreamsStartWithTheBytesThatCameWithTheHead() throws IOException {
        UpgradedConnection kept = client.execute(upgrade("/"), response -> {
            UpgradedConnection connection = response.getUpgraded();
            connection.outputStream().write("ping".getBytes(UTF_8));
            assertThat(connection.inputStream().readNBytes(5)).asString(UTF_8).isEqualTo(">ping");
            assertThatThrownBy(() -> connection.read(new byte[1], 0, 1)).isInstanceOf(IllegalStateException.class);
            return connection;
        });
        assertThat(Waits.kindOf(kept.write(new byte[1], 0, 1))).isEqualTo(HttpException.Kind.CLOSED);
    }

    @Test
    void writeGoesOutWhileAReadWaits() {
        byte[] received = new byte[2];
        client.streamAsync(upgrade("/"), response -> {
            UpgradedConnection connection = response.getUpgraded();
            return connection.read(received, 0, 1).thenCompose(count ->
                    connection.read(received, 1, 1).thenCombine(connection.write(new byte[] {'x'}, 0, 1), (n, v) -> n));
        }).join();
        assertThat(received).asString(UTF_8).isEqualTo(">x");
    }

    @Test
    void secondReadIsRefusedAndCancellingTheFirstHangsUp() {
        try (FutureExchange exchange = client.connect(upgrade("/")).join()) {
            UpgradedConnection connection = exchange.readHeaders().join().getUpgraded();
            connection.read(new byte[1], 0, 1).join();
            var waiting = connection.read(new byte[1], 0, 1);
            assertThatThrownBy(() -> connection.read(new byte[1], 0, 1)).isInstanceOf(IllegalStateException.class);
            waiting.cancel(false);
            server.awaitAllClosed();
        }
    }

    @Test
    void refusalHasNoConnection() {
        assertThat(client.stream(upgrade("/refuse"), FutureResponse::getUpgraded).join()).isNull();
    }

    private Request upgrade(String path) {
        return RequestBuilder.of(server.url(path)).header("Connection", "Upgrade").header("Upgrade", "echo").build();
    }
}
