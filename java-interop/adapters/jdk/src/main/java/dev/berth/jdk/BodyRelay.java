package dev.berth.jdk;

import java.net.http.HttpResponse.BodySubscriber;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Flow;

/** Passes Berth's pieces of a body, and its failure, to a subscriber in the forms that the JDK's client gives. */
final class BodyRelay implements Flow.Subscriber<ByteBuffer> {
    private final BodySubscriber<?> target;
    private final Runnable beforeEnd;

    BodyRelay(BodySubscriber<?> target, Runnable beforeEnd) {
        this.target = target;
        this.beforeEnd = beforeEnd;
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        target.onSubscribe(subscription);
    }

    @Override
    public void onNext(ByteBuffer piece) {
        try {
            target.onNext(List.of(piece));
        } catch (RuntimeException | Error failure) {
            // The JDK tells a subscriber of its own failure, which is how a reader of its body learns of it.
            target.onError(failure);
            throw failure;
        }
    }

    @Override
    public void onError(Throwable failure) {
        target.onError(Failures.toJdk(failure));
    }

    @Override
    public void onComplete() {
        beforeEnd.run();
        target.onComplete();
    }
}
