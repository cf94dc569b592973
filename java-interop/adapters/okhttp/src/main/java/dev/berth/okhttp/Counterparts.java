package dev.berth.okhttp;

import dev.berth.message.HttpException;
import dev.berth.message.HttpVersion;
import dev.berth.message.Phase;
import dev.berth.message.ProxyServer;
import dev.berth.message.ResponseHead;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLProtocolException;
import okhttp3.internal.http2.ErrorCode;
import okhttp3.internal.http2.StreamResetException;
import org.jspecify.annotations.Nullable;

/** For each of Berth's failures, the exception that OkHttp's own client throws. */
final class Counterparts {
    /** The error code with which OkHttp fails the streams of a lost connection. */
    private static final int CANCEL = 8;

    private Counterparts() {}

    static IOException of(HttpException failure) {
        String message = failure.getMessage();
        switch (failure.getKind()) {
            case TIMEOUT:
                return timeoutOf(failure);
            case UNKNOWN_HOST:
                return new UnknownHostException(message);
            case UNREACHABLE:
                return connectFailureOf(failure);
            case PROXY:
                return proxyFailureOf(failure);
            case CERTIFICATE:
                // OkHttp checks the chain in the handshake, and the host name and the pins after it.
                return failure.getCertificateProblem() == HttpException.CertificateProblem.UNTRUSTED
                        ? new SSLHandshakeException(message)
                        : new SSLPeerUnverifiedException(message);
            case TLS:
                return tlsFailureOf(failure);
            case CONNECTION_LOST:
                return lossOf(failure);
            case STREAM_RESET:
                return streamReset(message, failure.getResetCode());
            case DECODING:
                return decodingFailureOf(failure);
            case PROTOCOL:
            case REDIRECT:
            case TOO_MANY_REDIRECTS:
            case STATUS:
                return new ProtocolException(message);
            default:
                return new IOException(message);
        }
    }

    private static IOException timeoutOf(HttpException failure) {
        if (failure.getTimeout() == HttpException.Timeout.CALL) {
            return new InterruptedIOException("timeout");
        }
        // When no close frame answers its own, OkHttp closes the socket under its reader.
        return failure.getTimeout() == HttpException.Timeout.CLOSE
                ? new SocketException(failure.getMessage())
                : new SocketTimeoutException(failure.getMessage());
    }

    /** A connector finds its own addresses, so it may fail for want of one. */
    private static IOException connectFailureOf(HttpException failure) {
        return hasCause(failure, UnknownHostException.class)
                ? new UnknownHostException(failure.getMessage())
                : new ConnectException(failure.getMessage());
    }

    private static IOException proxyFailureOf(HttpException failure) {
        String message = failure.getMessage();
        ProxyServer proxy = failure.getProxy();
        if (proxy == null) {
            return new IOException(message);
        }
        if (proxy.toString().startsWith("socks")) {
            return new SocketException(message);
        }
        if (failure.getPhase() == Phase.DNS) {
            return new UnknownHostException(message);
        }
        if (failure.getPhase() == Phase.CONNECT) {
            return new ConnectException(message);
        }
        return hasCause(failure, SocketException.class) ? new SocketException(message) : new IOException(message);
    }

    /** OkHttp passes on what the platform threw. */
    private static IOException tlsFailureOf(HttpException failure) {
        String message = failure.getMessage();
        if (hasCause(failure, SSLHandshakeException.class)) {
            return new SSLHandshakeException(message);
        }
        if (hasCause(failure, SSLProtocolException.class)) {
            return new SSLProtocolException(message);
        }
        if (hasCause(failure, SocketException.class)) {
            return new SocketException(message);
        }
        return new SSLException(message);
    }

    private static IOException decodingFailureOf(HttpException failure) {
        String message = failure.getMessage();
        return hasCause(failure, EOFException.class) ? new EOFException(message) : new IOException(message);
    }

    private static IOException lossOf(HttpException failure) {
        String message = failure.getMessage();
        ResponseHead head = failure.getHead();
        if (hasCause(failure, SocketException.class)) {
            return new SocketException(message);
        }
        if (hasCause(failure, SSLHandshakeException.class)) {
            return new SSLHandshakeException(message);
        }
        if (head == null) {
            return new IOException(message);
        }
        if (head.getVersion() == HttpVersion.HTTP_2) {
            return streamReset(message, CANCEL);
        }
        boolean isBetweenPieces = head.getStatus() == 101 || head.getHeaders().contains("Transfer-Encoding");
        return isBetweenPieces ? new EOFException(message) : new ProtocolException(message);
    }

    /** Callers catch this type although it is internal to OkHttp, whose module may therefore hide it. */
    private static IOException streamReset(String message, @Nullable Integer code) {
        try {
            return StreamResets.create(code);
        } catch (LinkageError hidden) {
            return new IOException(message);
        }
    }

    private static boolean hasCause(Throwable failure, Class<? extends Throwable> type) {
        Throwable cause = failure.getCause();
        return cause != null && (type.isInstance(cause) || hasCause(cause, type));
    }

    /** A class of its own, so that a failure to link it can be caught. */
    private static final class StreamResets {
        /** RFC 9113 §7 lets an unknown code count as an internal error. */
        static IOException create(@Nullable Integer code) {
            ErrorCode[] all = ErrorCode.values();
            // OkHttp 3 leaves some out, so that there a code's place is not its number.
            boolean isKnown = code != null && code >= 0 && code < all.length && ErrorCode.CANCEL.ordinal() == CANCEL;
            return new StreamResetException(isKnown ? all[code] : ErrorCode.INTERNAL_ERROR);
        }
    }
}
