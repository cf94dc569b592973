package consumer;

import static consumer.Expectations.expect;
import static consumer.Expectations.expectFailure;
import static consumer.Expectations.expectText;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.wire.WireRecorder;
import dev.berth.wire.WireReplay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What Berth stores and reads back. Both formats are JSON, so they depend on the application's serialization. */
final class StoredFiles {
    private StoredFiles() {}

    static void check(FutureClient client, Site site) throws IOException {
        checkResumedDownload(client, new Request(site.http + "/cut"));
        checkReplay(client, site.https + "/plain");
    }

    private static void checkResumedDownload(FutureClient client, Request request) throws IOException {
        Path file = Path.of("download");
        expectFailure(HttpException.Kind.CONNECTION_LOST,
                client.download(request, file, download -> download.maxResumes(0)));
        expect(3L, client.download(request, file).join().getResumedFrom());
        expect("hello", Files.readString(file));
    }

    private static void checkReplay(FutureClient client, String url) throws IOException {
        Path file = Path.of("recording");
        try (var recorder = new WireRecorder(file)) {
            client.derive(settings -> settings.addTap(recorder)).get(url).join();
        }

        var replay = new WireReplay(file);
        FutureClient replaying = client.derive(settings -> settings.connector(replay));
        expectText("hello", replaying.get(url));
        expectFailure(HttpException.Kind.INVALID_REQUEST, replaying.get(url + "?unrecorded"));
    }
}
