package dev.berth.okhttp;

import dev.berth.event.CallEvent;
import dev.berth.event.CallListener;
import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureExchange;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.CallObserver;
import dev.berth.message.ConnectionInfo;
import dev.berth.message.TlsInfo;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Sends one request, but only under the certificates that a network interceptor was shown. It takes the steps one by
 * one, since closing an exchange is what stops a request, or its resend, between its connection and its first byte.
 */
final class CertificateGuard extends CallObserver.Call implements CallListener {
    private final TlsInfo shown;
    private volatile @Nullable FutureExchange exchange;
    private volatile boolean hasRefused;

    CertificateGuard(TlsInfo shown) {
        this.shown = shown;
    }

    /** Closing the response does not end the exchange, so {@link #close} must follow. */
    CompletableFuture<FutureResponse> send(FutureClient client, RequestBuilder request) {
        CompletableFuture<FutureExchange> connecting =
                client.connect(request.observer("okhttp3.Handshake", sent -> this).build());
        CompletableFuture<FutureResponse> answer = connecting.thenCompose(this::proceed);
        answer.whenComplete((response, failure) -> {
            if (failure != null && !connecting.cancel(false)) {
                connecting.thenAccept(FutureExchange::close);
            }
        });
        return answer;
    }

    boolean hasRefused() {
        return hasRefused;
    }

    void close() {
        FutureExchange open = exchange;
        if (open != null) {
            open.close();
        }
    }

    @Override
    public void onEvent(CallEvent event) {
        CallEvent.Type type = event.getType();
        if (type != CallEvent.Type.CONNECTION_OPENED && type != CallEvent.Type.CONNECTION_REUSED) {
            return;
        }
        ConnectionInfo taken = Objects.requireNonNull(event.getTransfer()).getConnection();
        TlsInfo tls = taken == null ? null : taken.getTls();
        if (tls == null || !tls.getServerCertificates().equals(shown.getServerCertificates())) {
            hasRefused = true;
            close();
        }
    }

    private CompletableFuture<FutureResponse> proceed(FutureExchange connected) {
        exchange = connected;
        if (hasRefused) {
            close();
        }
        return connected.readHeaders();
    }
}
