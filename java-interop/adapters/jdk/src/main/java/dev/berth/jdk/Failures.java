package dev.berth.jdk;

import dev.berth.message.HttpException;
import dev.berth.message.Phase;
import dev.berth.message.Response;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/** Gives Berth's failures the types that the JDK's client throws. */
final class Failures {
    private Failures() {}

    /** What did not come from Berth, such as a handler's exception, stays as it is. */
    static Throwable toJdk(Throwable failure) {
        Throwable cause = unwrap(failure);
        return cause instanceof HttpException ? counterpartOf((HttpException) cause).initCause(cause) : cause;
    }

    /** What a blocking call throws. The JDK's lets only these two unchecked exceptions through. */
    static IOException toThrow(Throwable failure) {
        Throwable thrown = toJdk(failure);
        if (thrown instanceof IllegalArgumentException || thrown instanceof SecurityException) {
            throw (RuntimeException) thrown;
        }
        return thrown instanceof IOException ? (IOException) thrown : new IOException(thrown.getMessage(), thrown);
    }

    /** The 407 with which a proxy refused a tunnel, if that is what {@code failure} is. */
    static @Nullable Response proxyChallengeOf(Throwable failure) {
        Throwable cause = unwrap(failure);
        if (!(cause instanceof HttpException) || ((HttpException) cause).getKind() != HttpException.Kind.PROXY) {
            return null;
        }
        Response refusal = ((HttpException) cause).getResponse();
        return refusal != null && refusal.getStatus() == 407 ? refusal : null;
    }

    static Throwable unwrap(Throwable failure) {
        boolean isWrapper = failure instanceof CompletionException || failure instanceof ExecutionException;
        return isWrapper && failure.getCause() != null ? failure.getCause() : failure;
    }

    private static IOException counterpartOf(HttpException failure) {
        String message = failure.getMessage();
        Phase phase = failure.getPhase();
        switch (failure.getKind()) {
            case TIMEOUT:
                boolean isConnecting = phase != Phase.SLOT_WAIT && phase.compareTo(Phase.SEND) < 0;
                return isConnecting ? new HttpConnectTimeoutException(message) : new HttpTimeoutException(message);
            case UNKNOWN_HOST:
            case UNREACHABLE:
                return new ConnectException(message);
            case PROXY:
                return phase.compareTo(Phase.PROXY) < 0 ? new ConnectException(message) : new IOException(message);
            case CERTIFICATE:
            case TLS:
                return isOfHandshake(failure) ? new SSLHandshakeException(message) : new SSLException(message);
            case CONNECTION_LOST:
                return phase == Phase.TLS ? new SSLHandshakeException(message) : new IOException(message);
            case PROTOCOL:
            case LIMIT:
                return new ProtocolException(message);
            default:
                return new IOException(message);
        }
    }

    /** Under TLS 1.3, a server refuses the client's certificate when the client is past its handshake. */
    private static boolean isOfHandshake(HttpException failure) {
        return failure.getPhase() == Phase.TLS || failure.getCause() instanceof SSLHandshakeException;
    }
}
