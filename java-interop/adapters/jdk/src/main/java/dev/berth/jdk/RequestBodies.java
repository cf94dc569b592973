package dev.berth.jdk;

import dev.berth.futures.PublisherBody;
import dev.berth.futures.RequestBuilder;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** Turns the JDK's body publishers into Berth's bodies. Like the JDK, it adds no {@code Content-Type}. */
final class RequestBodies {
    /** These have their bytes in memory, and publish them on the thread that asks. */
    private static final List<Class<?>> IN_MEMORY =
            List.of(BodyPublishers.ofString("").getClass(), BodyPublishers.ofByteArray(new byte[0]).getClass());
    private static final int MAX_COPIED_BYTES = 1 << 20;

    private RequestBodies() {}

    static void attach(BodyPublisher body, RequestBuilder request) {
        long length = body.contentLength();
        if (length == 0) {
            return;
        }
        byte[] bytes = length <= MAX_COPIED_BYTES && IN_MEMORY.contains(body.getClass()) ? bytesOf(body) : null;
        if (bytes != null) {
            request.body(bytes, null);
        } else if (length > 0) {
            // A source that is used up comes short of its length, which fails the call.
            request.body(PublisherBody.of(body, null, length, true));
        } else {
            // As with the JDK, a redirect may ask for it again, but a lost connection may not.
            request.body(PublisherBody.of(new CheckedReplay(body), null, RequestBuilder.UNKNOWN_LENGTH, true))
                    .safeToRepeat(false);
        }
    }

    /** Null unless all the bytes came at once. */
    private static byte @Nullable [] bytesOf(BodyPublisher body) {
        ByteBuffer whole = ByteBuffer.allocate((int) body.contentLength());
        body.subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                subscription.request(Long.MAX_VALUE);
            }

            @Override
            public void onNext(ByteBuffer piece) {
                whole.put(piece);
            }

            @Override
            public void onError(Throwable failure) {
                whole.clear();
            }

            @Override
            public void onComplete() {}
        });
        return whole.hasRemaining() ? null : whole.array();
    }
}
