package dev.berth.futures;

import java.util.Queue;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

/** A subscriber that hands on its subscription and items, and notes its end in {@code signals}. */
record Recorder<T>(Consumer<Flow.Subscription> subscribed, Consumer<T> action, Queue<Object> signals)
        implements Flow.Subscriber<T> {
    static final String COMPLETE = "(complete)";

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        subscribed.accept(subscription);
    }

    @Override
    public void onNext(T item) {
        action.accept(item);
    }

    @Override
    public void onError(Throwable failure) {
        signals.add(failure);
    }

    @Override
    public void onComplete() {
        signals.add(COMPLETE);
    }
}
