package dev.berth.okhttp;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import okhttp3.EventListener;

/** The listeners that were added to one call. */
final class Listeners {
    private final List<EventListener> added = new CopyOnWriteArrayList<>();

    void add(EventListener listener) {
        added.add(listener);
    }

    /** A listener that throws must not keep a call from reporting its outcome, or from being released. */
    void tell(Consumer<EventListener> event) {
        for (EventListener listener : added) {
            Callbacks.runReporting(() -> event.accept(listener));
        }
    }
}
