package dev.berth.spring;

import dev.berth.message.HttpException;
import dev.berth.message.Phase;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;

/** Gives Berth's failures the types of the JDK's client, Spring's default, which retry policies and handlers name. */
final class Failures {
    private Failures() {}

    /** What did not come from Berth, such as an interceptor's exception, stays as it is. */
    static Throwable translate(Throwable failure) {
        boolean isWrapper = failure instanceof CompletionException || failure instanceof ExecutionException;
        Throwable cause = isWrapper && failure.getCause() != null ? failure.getCause() : failure;
        return cause instanceof HttpException own ? counterpartOf(own).initCause(own) : cause;
    }

    /** What a blocking call throws. An unchecked failure is thrown from here. */
    static IOException toThrow(Throwable failure) {
        Throwable thrown = translate(failure);
        if (thrown instanceof RuntimeException unchecked) {
            throw unchecked;
        }
        return thrown instanceof IOException checked ? checked : new IOException(thrown.getMessage(), thrown);
    }

    private static IOException counterpartOf(HttpException failure) {
        String message = failure.getMessage();
        Phase phase = failure.getPhase();
        boolean isConnecting = phase != Phase.SLOT_WAIT && phase.compareTo(Phase.SEND) < 0;
        // Under TLS 1.3, a server refuses the client's certificate when the client is past its handshake.
        boolean isOfHandshake = phase == Phase.TLS || failure.getCause() instanceof SSLHandshakeException;
        return switch (failure.getKind()) {
            case TIMEOUT -> isConnecting ? new HttpConnectTimeoutException(message) : new HttpTimeoutException(message);
            case UNKNOWN_HOST, UNREACHABLE -> new ConnectException(message);
            case PROXY -> phase.compareTo(Phase.PROXY) < 0 ? new ConnectException(message) : new IOException(message);
            case CERTIFICATE, TLS -> isOfHandshake ? new SSLHandshakeException(message) : new SSLException(message);
            case CONNECTION_LOST -> isOfHandshake ? new SSLHandshakeException(message) : new IOException(message);
            case PROTOCOL, LIMIT -> new ProtocolException(message);
            default -> new IOException(message);
        };
    }
}
