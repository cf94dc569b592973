package dev.berth.recipes.faking;

import dev.berth.futures.FutureClient;
import dev.berth.wire.WireRecorder;
import dev.berth.wire.WireReplay;
import java.io.IOException;
import java.nio.file.Path;

final class JavaWire {
    private JavaWire() {}

    static String fetchRecorded(String url, Path file) throws IOException {
        try (var recorder = new WireRecorder(file); var client = FutureClient.builder().addTap(recorder).build()) {
            return client.get(url).join().text();
        }
    }

    static String fetchReplayed(String url, Path file) throws IOException {
        try (var client = FutureClient.builder().connector(new WireReplay(file)).build()) {
            return client.get(url).join().text();
        }
    }
}
