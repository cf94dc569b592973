package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.message.Request;
import dev.berth.sse.EventStreamSettings;
import dev.berth.sse.ServerSentEvent;
import dev.berth.sse.ServerSentEvents;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlinx.coroutines.flow.Flow;

/** What a stream of server-sent events has beside the settings of its request. */
public final class EventStreamBuilder {
    private final EventStreamSettings target;

    private EventStreamBuilder(EventStreamSettings target) {
        this.target = target;
    }

    /** The most bytes of one event: its data so far and the line being read. Default: 8 MiB. */
    public EventStreamBuilder maxEventBytes(int value) {
        target.setMaxEventBytes(value);
        return this;
    }

    /** How many reconnections in a row may bring nothing before the stream fails. 0 never reconnects. Default: 10. */
    public EventStreamBuilder maxReconnects(int value) {
        target.setMaxReconnects(value);
        return this;
    }

    /** Runs {@code configure} and checks its settings now, on the caller's thread. */
    static Flow<ServerSentEvent> prepare(HttpClient client, Request request, Consumer<EventStreamBuilder> configure) {
        try {
            return ServerSentEvents.events(client, request, settings -> {
                configure.accept(new EventStreamBuilder(settings));
                return Unit.INSTANCE;
            });
        } catch (Throwable failure) {
            RequestBuilder.abandon(request);
            throw failure;
        }
    }
}
