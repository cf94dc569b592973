package dev.berth.futures.internal;

import dev.berth.bridge.Bridge;
import dev.berth.message.CallSettings;
import dev.berth.message.ProgressListener;
import dev.berth.message.Request;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Takes a progress listener out of the engine: it gets its reports in order on the executor. */
public final class QueuedProgress implements ProgressListener {
    private final ProgressListener listener;
    private final Executor inOrder;

    private QueuedProgress(ProgressListener listener, CallbackExecutor callbacks) {
        this.listener = listener;
        inOrder = SerialExecutor.forReports(callbacks);
    }

    /** A request belongs to no client, so its listeners learn of their executor only when it is sent. */
    public static Request applyTo(Request request, CallbackExecutor callbacks) {
        if (!Bridge.hasProgressListener(request)) {
            return request;
        }
        Request.Builder builder = Bridge.builderOf(request);
        applyTo(builder, callbacks);
        return builder.build();
    }

    public static void applyTo(CallSettings settings, CallbackExecutor callbacks) {
        settings.setOnUploadProgress(queued(settings.getOnUploadProgress(), callbacks));
        settings.setOnDownloadProgress(queued(settings.getOnDownloadProgress(), callbacks));
    }

    @Override
    public void onProgress(long bytes, @Nullable Long total) {
        inOrder.execute(() -> listener.onProgress(bytes, total));
    }

    private static @Nullable ProgressListener queued(@Nullable ProgressListener given, CallbackExecutor callbacks) {
        return given == null || given instanceof QueuedProgress ? given : new QueuedProgress(given, callbacks);
    }
}
