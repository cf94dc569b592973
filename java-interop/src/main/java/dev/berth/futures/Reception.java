package dev.berth.futures;

import dev.berth.websocket.WebSocket;
import dev.berth.websocket.WebSocketMessage;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import kotlin.coroutines.Continuation;
import kotlin.jvm.functions.Function1;
import kotlinx.coroutines.CompletableDeferred;
import kotlinx.coroutines.CompletableDeferredKt;
import kotlinx.coroutines.Deferred;
import kotlinx.coroutines.Job;
import kotlinx.coroutines.flow.Flow;
import kotlinx.coroutines.flow.FlowKt;
import org.jspecify.annotations.Nullable;

/**
 * Hands a WebSocket's messages to futures. A future may be ended from outside just as its message arrives, so each
 * message is fetched apart from its future, and offered until one has completed with it.
 */
final class Reception {
    private final WebSocket socket;
    private final Callbacks callbacks;
    private final OneAtATime receives = new OneAtATime("receive");
    private @Nullable Deferred<@Nullable WebSocketMessage> fetched;
    private CompletableFuture<@Nullable WebSocketMessage> offer = CompletableFuture.completedFuture(null);

    Reception(WebSocket socket, Callbacks callbacks) {
        this.socket = socket;
        this.callbacks = callbacks;
    }

    CompletableFuture<@Nullable WebSocketMessage> next() {
        return receives.start(() -> {
            fetched = untaken();
            offer = CallFuture.<@Nullable WebSocketMessage>of(callbacks, fetched::await);
            return offer;
        });
    }

    CompletableFuture<@Nullable Void> forEach(Consumer<? super WebSocketMessage> action) {
        return receives.start(() -> {
            Function1<Continuation<? super WebSocketMessage>, Object> first = untaken()::await;
            fetched = null;
            Flow<WebSocketMessage> all = FlowKt.onStart(socket.getMessages(), (collector, caller) ->
                    FlowKt.filterNotNull(FlowKt.<WebSocketMessage>asFlow(first)).collect(collector, caller));
            return CallFuture.ofVoid(callbacks, UserCode.forEach(callbacks, all, action));
        });
    }

    private Deferred<@Nullable WebSocketMessage> untaken() {
        Deferred<@Nullable WebSocketMessage> last = fetched;
        if (last != null && !isTaken(last)) {
            return last;
        }
        CompletableDeferred<@Nullable WebSocketMessage> next = CompletableDeferredKt.CompletableDeferred((Job) null);
        new Coroutine<@Nullable WebSocketMessage>(callbacks, (message, failure) -> {
            if (failure == null) {
                next.complete(message);
            } else {
                next.completeExceptionally(failure);
            }
        }).start(socket::receive);
        return next;
    }

    private boolean isTaken(Deferred<@Nullable WebSocketMessage> message) {
        return message.isCompleted() && !message.isCancelled()
                && !offer.isCompletedExceptionally() && offer.join() == message.getCompleted();
    }
}
