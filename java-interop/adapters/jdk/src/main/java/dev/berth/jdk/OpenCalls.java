package dev.berth.jdk;

import java.io.IOException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** The calls and WebSockets that a shutdown waits for. They are held weakly, so that a dropped one is collected. */
final class OpenCalls {
    private static final Cleaner CLEANER = Cleaner.create();

    private final Set<Reference<Abortable>> open = new HashSet<>();
    private final CountDownLatch ended = new CountDownLatch(1);
    private boolean isShutDown;

    /** Something that can be failed from any thread, without waiting. */
    interface Abortable {
        void abort(IOException reason);
    }

    /** Counts {@code call} as open until the result is run, or the call is collected. */
    Runnable add(Abortable call) throws IOException {
        Reference<Abortable> entry = new WeakReference<>(call);
        synchronized (this) {
            if (isShutDown) {
                throw shutDown();
            }
            open.add(entry);
        }
        return CLEANER.register(call, () -> remove(entry))::clean;
    }

    synchronized void refuseNew() {
        isShutDown = true;
        noteEnd();
    }

    void abortAll() {
        List<Reference<Abortable>> entries;
        synchronized (this) {
            refuseNew();
            entries = new ArrayList<>(open);
        }
        entries.stream().map(Reference::get).filter(Objects::nonNull).forEach(call -> call.abort(shutDown()));
    }

    boolean haveEnded() {
        return ended.getCount() == 0;
    }

    boolean awaitEnd(Duration limit) throws InterruptedException {
        return ended.await(TimeUnit.NANOSECONDS.convert(limit), TimeUnit.NANOSECONDS);
    }

    void awaitEnd() throws InterruptedException {
        if (!haveEnded()) {
            ended.await();
        }
    }

    private synchronized void remove(Reference<Abortable> entry) {
        open.remove(entry);
        noteEnd();
    }

    private void noteEnd() {
        if (isShutDown && open.isEmpty()) {
            ended.countDown();
        }
    }

    private static IOException shutDown() {
        return new IOException("The client is shut down");
    }
}
