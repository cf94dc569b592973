package dev.berth.futures;

import dev.berth.bridge.Bridge;
import dev.berth.futures.internal.BodySubscriber;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.NewerPlatform;
import dev.berth.message.BodyWriter;
import dev.berth.message.RequestBody;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.Flow;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** Makes a request body of a publisher. On Android this class needs API 30; nothing else refers to it. */
@NewerPlatform
public final class PublisherBody {
    private PublisherBody() {}

    /** A body that is sent once, in chunks. */
    public static RequestBody of(Flow.Publisher<ByteBuffer> publisher, @Nullable String contentType) {
        return of(publisher, contentType, RequestBuilder.UNKNOWN_LENGTH, false);
    }

    /**
     * A body of exactly {@code length} bytes, unless that is {@link RequestBuilder#UNKNOWN_LENGTH}. Only a replayable
     * publisher is subscribed to twice in a call, as a resend or a 307 needs. It is called on the client's executor,
     * asked for one buffer at a time, and cancelled if the call ends first.
     */
    public static RequestBody of(
            Flow.Publisher<ByteBuffer> publisher, @Nullable String contentType, long length, boolean replayable) {
        Objects.requireNonNull(publisher, "publisher");
        BodyWriter writer = (sink, caller) -> {
            BodySubscriber subscriber = new BodySubscriber(sink, CallbackExecutor.of(caller));
            return FutureKt.await(subscriber.subscribeTo(publisher), caller);
        };
        return Bridge.bodyOf(writer, contentType, RequestBuilder.known(length), replayable);
    }
}
