package dev.berth.recipes.bodies;

import dev.berth.download.Download;
import dev.berth.futures.FutureClient;
import dev.berth.message.Request;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

final class JavaDownloads {
    private JavaDownloads() {}

    static CompletableFuture<Download> fetchRelease(FutureClient client, String url, Path file, String sha256) {
        return client.download(new Request(url), file, download -> download.checksum("SHA-256", sha256));
    }
}
