package dev.berth.okhttp;

import dev.berth.message.HttpException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** Berth's failures as the types that code written for OkHttp catches. */
final class Failures {
    private Failures() {}

    static IOException translate(Throwable failure) {
        Throwable origin = originOf(failure);
        if (origin instanceof HttpException) {
            return causedBy(origin, Counterparts.of((HttpException) origin));
        }
        if (origin instanceof IOException) {
            return (IOException) origin;
        }
        return new IOException("canceled due to " + origin, origin);
    }

    /** What the user's own code threw, such as a body or an interceptor, reaches a blocking caller as it is. */
    static void throwIfUnchecked(Throwable failure) {
        Throwable origin = originOf(failure);
        if (origin instanceof RuntimeException) {
            throw (RuntimeException) origin;
        }
        if (origin instanceof Error) {
            throw (Error) origin;
        }
    }

    /** Throws {@code failure} from where Java allows no checked exception, as OkHttp's Kotlin does. */
    @SuppressWarnings("unchecked")
    static <T extends Throwable> RuntimeException undeclared(Throwable failure) throws T {
        throw (T) failure;
    }

    /** Callers do compare this message. */
    static IOException canceled(Throwable failure) {
        return new IOException("Canceled", originOf(failure));
    }

    static IOException interrupted() {
        return new InterruptedIOException("interrupted");
    }

    static IOException timedOut(IOException cancellation) {
        return causedBy(cancellation, new InterruptedIOException("timeout"));
    }

    /** A read or write passed the timeout of its source or sink. */
    static IOException stalled(@Nullable Throwable cause) {
        return causedBy(cause, new SocketTimeoutException("timeout"));
    }

    /** {@code failure} without what a future, or the upload of a body, has wrapped it in. */
    static Throwable originOf(Throwable failure) {
        boolean isWrapper = failure instanceof CompletionException || failure instanceof ExecutionException
                || (failure instanceof HttpException
                        && ((HttpException) failure).getKind() == HttpException.Kind.LOCAL_IO);
        Throwable cause = failure.getCause();
        return isWrapper && cause != null ? originOf(cause) : failure;
    }

    private static IOException causedBy(@Nullable Throwable cause, IOException failure) {
        failure.initCause(cause);
        return failure;
    }
}
