package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.bridge.Bridge;
import dev.berth.download.Download;
import dev.berth.download.DownloadSettings;
import dev.berth.download.Downloads;
import dev.berth.futures.internal.SuspendingCall;
import dev.berth.message.Request;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import kotlin.Unit;

/** What a download has beside the settings of its request. */
public final class DownloadBuilder {
    private final List<Consumer<DownloadSettings>> changes = new ArrayList<>();

    private DownloadBuilder() {}

    /** Requires the file's hash by {@code algorithm}, such as {@code SHA-256}, to be {@code hex}. */
    public DownloadBuilder checksum(String algorithm, String hex) {
        changes.add(settings -> settings.checksum(algorithm, hex));
        return this;
    }

    /** How many times in a row it resumes without getting further. 0 never resumes. Default: 5. */
    public DownloadBuilder maxResumes(int value) {
        changes.add(settings -> settings.setMaxResumes(value));
        return this;
    }

    /** Runs {@code configure} and checks its settings now, on the caller's thread. */
    static SuspendingCall<Download> prepare(
            HttpClient client, Request request, Path file, Consumer<DownloadBuilder> configure) {
        DownloadBuilder builder = new DownloadBuilder();
        try {
            Objects.requireNonNull(file, "file");
            configure.accept(builder);
            Bridge.checkDownload(request, builder::applyTo);
        } catch (Throwable failure) {
            RequestBuilder.abandon(request);
            throw failure;
        }
        return caller -> Downloads.download(client, request, file, builder::applyTo, caller);
    }

    private Unit applyTo(DownloadSettings settings) {
        changes.forEach(change -> change.accept(settings));
        return Unit.INSTANCE;
    }
}
