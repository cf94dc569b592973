package dev.berth.futures;

import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.FlowSubscription;
import dev.berth.futures.internal.NewerPlatform;
import dev.berth.message.Request;
import dev.berth.sse.ServerSentEvent;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

/**
 * The events of {@link FutureClient#events} as a publisher. Each subscriber has a connection of its own until it
 * cancels or the stream ends, and is signalled on the client's executor. At most one event is parsed ahead of demand.
 * On Android this class needs API 30; nothing else refers to it.
 */
@NewerPlatform
public final class EventPublisher implements Flow.Publisher<ServerSentEvent> {
    private final kotlinx.coroutines.flow.Flow<ServerSentEvent> events;
    private final CallbackExecutor callbacks;

    private EventPublisher(kotlinx.coroutines.flow.Flow<ServerSentEvent> events, CallbackExecutor callbacks) {
        this.events = events;
        this.callbacks = callbacks;
    }

    /** The events that answer a plain GET of {@code url}. */
    public static EventPublisher of(FutureClient client, String url) {
        return of(client, client.request(url).build(), defaults -> {});
    }

    /** The events that answer {@code request}. Nothing is sent until there is a subscriber. */
    public static EventPublisher of(FutureClient client, Request request, Consumer<EventStreamBuilder> configure) {
        return new EventPublisher(client.eventFlow(request, configure), client.callbacks());
    }

    /** Connects anew. A subscriber that throws has cancelled, and its thread's handler of uncaught failures is told. */
    @Override
    public void subscribe(Flow.Subscriber<? super ServerSentEvent> subscriber) {
        Objects.requireNonNull(subscriber, "subscriber");
        new FlowSubscription<ServerSentEvent>(subscriber, callbacks, new CompletableFuture<>(), EventPublisher::report)
                .start(events);
    }

    private static void report(Throwable failure) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
    }
}
