package dev.berth.feign;

import dev.berth.message.HttpException;
import dev.berth.message.Phase;
import dev.berth.message.Request;
import feign.FeignException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;

/** Gives Berth's failures the types that Feign's default client throws. */
final class Failures {
    private Failures() {}

    /** What did not come from Berth, such as an interceptor's exception, stays as it is. */
    static IOException translate(IOException failure) {
        if (!(failure instanceof HttpException)) {
            return failure;
        }
        IOException counterpart = counterpartOf((HttpException) failure);
        counterpart.initCause(failure);
        return counterpart;
    }

    /** What Feign itself would make of {@code failure}, but of a type that no {@code Retryer} gets to see. */
    static FeignException unrepeatable(feign.Request request, Request sent, IOException failure) {
        return new UnrepeatableException(failure.getMessage() + " executing " + sent, request, translate(failure));
    }

    private static IOException counterpartOf(HttpException failure) {
        String message = failure.getMessage();
        Phase phase = failure.getPhase();
        switch (failure.getKind()) {
            case TIMEOUT:
                return new SocketTimeoutException(message);
            case UNKNOWN_HOST:
                return new UnknownHostException(message);
            case UNREACHABLE:
                return new ConnectException(message);
            case PROXY:
                return phase.compareTo(Phase.PROXY) < 0 ? new ConnectException(message) : new IOException(message);
            case CERTIFICATE:
                return new SSLHandshakeException(message);
            case TLS:
                return phase == Phase.TLS ? new SSLHandshakeException(message) : new SSLException(message);
            case CONNECTION_LOST:
                return phase == Phase.TLS ? new SSLHandshakeException(message) : new SocketException(message);
            case TOO_MANY_REDIRECTS:
                return new ProtocolException(message);
            default:
                return new IOException(message);
        }
    }

    private static final class UnrepeatableException extends FeignException {
        private static final long serialVersionUID = 1;
        private static final int NO_STATUS = -1;

        UnrepeatableException(String message, feign.Request request, IOException cause) {
            super(NO_STATUS, message, request, cause);
        }
    }
}
