package dev.berth.okhttp;

import java.io.IOException;
import java.lang.ref.WeakReference;
import okio.AsyncTimeout;
import okio.Sink;
import okio.Source;
import okio.Timeout;
import org.jspecify.annotations.Nullable;

/** The timeout of a body's source or sink. It bounds each read or write, and ends the call when it passes. */
final class IoTimeout extends AsyncTimeout {
    /** The engine holds a request's body, and must not thereby keep a leaked response from being collected. */
    private final WeakReference<? extends BodyOwner> call;

    IoTimeout(WeakReference<? extends BodyOwner> call) {
        this.call = call;
    }

    /** Okio's timeouts all share one lock, which work without a limit need not take. */
    static boolean isSet(Timeout timeout) {
        return timeout.timeoutNanos() != 0 || timeout.hasDeadline();
    }

    Source bound(Source source) {
        return isSet(this) ? source(source) : source;
    }

    Sink bound(Sink sink) {
        return isSet(this) ? sink(sink) : sink;
    }

    @Override
    protected IOException newTimeoutException(@Nullable IOException cause) {
        return Failures.stalled(cause);
    }

    @Override
    protected void timedOut() {
        BodyOwner stalled = call.get();
        if (stalled != null) {
            stalled.stall();
        }
    }
}
