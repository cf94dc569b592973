package dev.berth.futures;

import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.kindOf;
import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.download.Download;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DownloadTest {
    private static final String MD5_OF_ABC = "900150983cd24fb0d6963f7d28e17f72";

    /** Serves "abc", but breaks off after "a" unless the rest is asked for. */
    private final ScriptedServer server = ScriptedServer.answering((peer, got) -> {
        if (got.header("Range") != null) {
            peer.respond(206, "bc", "ETag: \"1\"", "Content-Range: bytes 1-2/3");
            return;
        }
        peer.respond(200, "a", "ETag: \"1\"", "Content-Length: 3");
        if ("/stall".equals(got.getTarget())) {
            peer.awaitEof();
        }
        peer.close();
    });
    private final FutureClient client = FutureClient.builder().retryDelay(Duration.ofMillis(1)).build();
    private final Request request = new Request(server.url());

    @TempDir
    Path directory;

    @AfterEach
    void leavesNoSlot() {
        awaitIdle(client);
        client.close();
        server.close();
    }

    @Test
    void resumesAfterADroppedConnection() throws IOException {
        assertThat(client.download(server.url(), directory.resolve("a")).join().getFile()).hasContent("abc");
        assertThat(client.executeDownload(server.url(), directory.resolve("b")).getFile()).hasContent("abc");
    }

    @Test
    void laterDownloadGoesOnWhereOneGaveUp() throws IOException {
        Path file = Files.writeString(directory.resolve("file"), "old");
        assertThat(kindOf(client.download(request, file, download -> download.maxResumes(0))))
                .isEqualTo(HttpException.Kind.CONNECTION_LOST);
        assertThat(file).hasContent("old");
        Download done = client.executeDownload(request, file, download -> download.checksum("MD5", MD5_OF_ABC));
        assertThat(done.getResumedFrom()).isEqualTo(1);
        assertThat(file).hasContent("abc");
    }

    @Test
    void wrongChecksumLeavesNoFile() {
        var call = client.download(request, directory.resolve("f"), to -> to.checksum("MD5", "0".repeat(32)));
        assertThat(kindOf(call)).isEqualTo(HttpException.Kind.CHECKSUM);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void cancellingKeepsWhatWasFetched() {
        AtomicBoolean hasBegun = new AtomicBoolean();
        Request stalling = RequestBuilder.of(server.url("/stall"))
                .onDownloadProgress((bytes, total) -> hasBegun.set(bytes > 0)).build();
        var call = client.download(stalling, directory.resolve("file"));
        until(hasBegun::get);
        call.cancel(false);
        server.awaitAllClosed();
        assertThat(directory.resolve("file.berth-part")).hasContent("a");
    }

    @Test
    void badArgumentsThrowAtOnce() {
        Path file = directory.resolve("file");
        assertThatThrownBy(() -> client.download(request, file, download -> download.checksum("MD5", "abc")))
                .isInstanceOf(IllegalArgumentException.class).hasMessageContaining("32 hexadecimal digits");
        Request ranged = RequestBuilder.from(request).header("Range", "bytes=1-").build();
        assertThatThrownBy(() -> client.download(ranged, file)).hasMessageContaining("Range");
    }
}
