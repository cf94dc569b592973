package dev.berth.okhttp;

import dev.berth.message.HttpException;
import dev.berth.message.Phase;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** Berth's failures as the types that code written for OkHttp catches. */
final class Failures {
    private Failures() {}

    static IOException translate(Throwable failure) {
        Throwable origin = originOf(failure);
        if (origin instanceof HttpException) {
            return causedBy(origin, counterpartOf((HttpException) origin));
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

    /** {@code failure} without what a future, or the upload of a body, has wrapped it in. */
    static Throwable originOf(Throwable failure) {
        boolean isWrapper = failure instanceof CompletionException || failure instanceof ExecutionException
                || (failure instanceof HttpException
                        && ((HttpException) failure).getKind() == HttpException.Kind.LOCAL_IO);
        Throwable cause = failure.getCause();
        return isWrapper && cause != null ? originOf(cause) : failure;
    }

    private static IOException counterpartOf(HttpException failure) {
        String message = failure.getMessage();
        switch (failure.getKind()) {
            case TIMEOUT:
                return new SocketTimeoutException(message);
            case UNKNOWN_HOST:
                return new UnknownHostException(message);
            case UNREACHABLE:
                return new ConnectException(message);
            case CERTIFICATE:
            case TLS:
                return tlsFailureOf(failure);
            case CONNECTION_LOST:
                return lossOf(failure);
            case PROTOCOL:
            case LIMIT:
            case REDIRECT:
            case TOO_MANY_REDIRECTS:
            case STATUS:
                return new ProtocolException(message);
            default:
                return new IOException(message);
        }
    }

    /** OkHttp checks the chain in the handshake, and the host name and the pins after it. */
    private static IOException tlsFailureOf(HttpException failure) {
        String message = failure.getMessage();
        if (failure.getKind() == HttpException.Kind.CERTIFICATE
                && !hasCause(failure, CertPathBuilderException.class)
                && !hasCause(failure, CertPathValidatorException.class)) {
            return new SSLPeerUnverifiedException(message);
        }
        return failure.getPhase() == Phase.TLS ? new SSLHandshakeException(message) : new SSLException(message);
    }

    private static IOException lossOf(HttpException failure) {
        String message = failure.getMessage();
        if (hasCause(failure, SocketException.class)) {
            return new SocketException(message);
        }
        return failure.getPhase() == Phase.BODY ? new ProtocolException(message) : new IOException(message);
    }

    private static IOException causedBy(Throwable cause, IOException failure) {
        failure.initCause(cause);
        return failure;
    }

    private static boolean hasCause(Throwable failure, Class<? extends Throwable> type) {
        Throwable cause = failure.getCause();
        return cause != null && (type.isInstance(cause) || hasCause(cause, type));
    }
}
