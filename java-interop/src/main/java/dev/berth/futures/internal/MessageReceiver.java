package dev.berth.futures.internal;

import dev.berth.websocket.WebSocket;
import dev.berth.websocket.WebSocketMessage;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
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
public final class MessageReceiver {
    private final WebSocket socket;
    private final CallbackExecutor callbacks;
    private final OneAtATime receives = new OneAtATime("receive");
    private @Nullable Deferred<@Nullable WebSocketMessage> fetched;

    /** Withdraws the latest offer of a message, and tells whether it had been taken. */
    private BooleanSupplier settleOffer = () -> false;

    private volatile CompletableFuture<@Nullable Void> loop = CompletableFuture.completedFuture(null);
    private volatile boolean isAborted;

    public MessageReceiver(WebSocket socket, CallbackExecutor callbacks) {
        this.socket = socket;
        this.callbacks = callbacks;
    }

    public CompletableFuture<@Nullable WebSocketMessage> next() {
        return receives.start(() -> {
            var message = untaken();
            var offer = CallFuture.<@Nullable WebSocketMessage>of(callbacks, message::await);
            settleOffer = () -> message.isCompleted() && !message.isCancelled()
                    && !offer.isCompletedExceptionally() && offer.join() == message.getCompleted();
            return offer;
        });
    }

    public CompletableFuture<@Nullable Void> forEach(Consumer<? super WebSocketMessage> action) {
        return receives.start(() -> {
            Function1<Continuation<? super WebSocketMessage>, Object> fetch = untaken()::await;
            AtomicBoolean isClaimed = new AtomicBoolean();
            settleOffer = () -> isClaimed.getAndSet(true);
            Flow<WebSocketMessage> first = FlowKt.filter(
                    FlowKt.asFlow(fetch), (message, caller) -> message != null && !isClaimed.getAndSet(true));
            Flow<WebSocketMessage> all = FlowKt.<WebSocketMessage>onStart(socket.getMessages(), first::collect);
            loop = CallFuture.ofVoid(callbacks, UserCode.forEach(callbacks, all, action));
            if (isAborted) {
                loop.cancel(false);
            }
            return loop;
        });
    }

    /** The call was ended from outside, so no action is to get the messages that were read ahead. */
    public void abort() {
        isAborted = true;
        loop.cancel(false);
    }

    private Deferred<@Nullable WebSocketMessage> untaken() {
        Deferred<@Nullable WebSocketMessage> last = fetched;
        if (last != null && !settleOffer.getAsBoolean()) {
            return last;
        }
        CompletableDeferred<@Nullable WebSocketMessage> next = CompletableDeferredKt.CompletableDeferred((Job) null);
        new EngineCoroutine<@Nullable WebSocketMessage>(callbacks, (message, failure) -> {
            if (failure == null) {
                next.complete(message);
            } else {
                next.completeExceptionally(failure);
            }
        }).start(socket::receive);
        fetched = next;
        return next;
    }
}
