package dev.berth.jdk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Flow;
import java.util.zip.CRC32;

/**
 * Fails a second sending that does not begin with the bytes of the first. A body publisher promises to repeat itself,
 * but one over a stream cannot, and without a length its remains would pass for the whole body.
 */
final class CheckedReplay implements Flow.Publisher<ByteBuffer> {
    private final Flow.Publisher<ByteBuffer> source;

    /** The longest start of the body that was published so far. */
    private long knownLength;
    private long knownChecksum;

    CheckedReplay(Flow.Publisher<ByteBuffer> source) {
        this.source = source;
    }

    @Override
    public void subscribe(Flow.Subscriber<? super ByteBuffer> subscriber) {
        source.subscribe(new Sending(subscriber));
    }

    /** Adds {@code piece} to a sending's {@code checksum} of {@code length} bytes, and tells whether they agree. */
    private synchronized boolean agrees(CRC32 checksum, long length, ByteBuffer piece) {
        long total = length + piece.remaining();
        ByteBuffer rest = piece.slice();
        if (length < knownLength && knownLength <= total) {
            checksum.update(rest.limit((int) (knownLength - length)));
            if (checksum.getValue() != knownChecksum) {
                return false;
            }
            rest.limit(rest.capacity());
        }
        checksum.update(rest);
        if (total > knownLength) {
            knownLength = total;
            knownChecksum = checksum.getValue();
        }
        return true;
    }

    private synchronized boolean isShort(long length) {
        return length < knownLength;
    }

    private final class Sending implements Flow.Subscriber<ByteBuffer> {
        private final Flow.Subscriber<? super ByteBuffer> target;
        private final CRC32 checksum = new CRC32();
        private long length;
        private boolean differs;

        Sending(Flow.Subscriber<? super ByteBuffer> target) {
            this.target = target;
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            target.onSubscribe(subscription);
        }

        @Override
        public void onNext(ByteBuffer piece) {
            differs = differs || !agrees(checksum, length, piece);
            length += piece.remaining();
            target.onNext(piece);
        }

        @Override
        public void onError(Throwable failure) {
            target.onError(failure);
        }

        /** Until now the server has no whole request, so this is soon enough to refuse. */
        @Override
        public void onComplete() {
            if (differs || isShort(length)) {
                target.onError(new IOException("it was needed again, and its publisher did not repeat it"));
            } else {
                target.onComplete();
            }
        }
    }
}
