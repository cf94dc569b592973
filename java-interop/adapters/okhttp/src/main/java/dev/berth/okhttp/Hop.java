package dev.berth.okhttp;

import dev.berth.futures.FutureResponse;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.TlsInfo;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLPeerUnverifiedException;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** One request of a moved call on the network, until the end of its response's body. */
final class Hop implements BodyOwner {
    private final MovedCall moved;
    private final Routes routes;
    private final HopConnection connection;
    private final HopEvents events;
    private final AtomicBoolean isOpen = new AtomicBoolean();

    private volatile @Nullable CompletableFuture<? extends AutoCloseable> opening;
    private volatile @Nullable CertificateGuard guard;
    private volatile @Nullable OpenResponse watched;
    private volatile boolean hasStalled;

    Hop(MovedCall moved, Routes routes) {
        this.moved = moved;
        this.routes = routes;
        connection = new HopConnection(moved.settings(), routes, this::connectAhead);
        events = new HopEvents(moved, routes, connection);
    }

    HopConnection connection() {
        return connection;
    }

    /** Whether there is a response whose body has not ended. */
    boolean isOpen() {
        return isOpen.get();
    }

    Response send(Request request) throws IOException {
        OpenResponse.reportLeaks();
        long startedAtMillis = System.currentTimeMillis();
        events.willSend(request);
        TlsInfo shown = connection.shown();
        FutureResponse opened = open(() -> start(request, shown));
        connection.settle(opened.getHead());
        StreamedBody body = new StreamedBody(this, opened);
        Response.Builder builder = Responses.unchanged(request, opened.getHead(), body, startedAtMillis)
                .handshake(connection.knownHandshake());
        if (!Responses.IS_OKHTTP_5) {
            OkHttp4Trailers.attach(builder, opened.getHead(), body, moved.call(), routes.route(null).address());
        }
        boolean isUpgraded = Internals.RESPONSE_HAS_SOCKET && opened.getUpgraded() != null;
        if (isUpgraded) {
            moved.call().timeoutEarlyExit();
            UpgradedSocket.attach(builder, opened.getUpgraded(), this);
        }
        Response response = builder.build();
        watched = OpenResponse.watch(moved.call(), guard);
        Internals.openBody(moved.call());
        isOpen.set(true);
        events.received(response);
        if (body.contentLength() == 0 && !isUpgraded) {
            succeed(0);
        }
        return response;
    }

    /** Frees the slot and the connection, whether or not the response has come. Any thread may call it. */
    void release() {
        CompletableFuture<? extends AutoCloseable> future = opening;
        if (future != null && !future.cancel(false)) {
            future.thenAccept(Hop::discard);
        }
        leaveBody();
    }

    void close() {
        release();
        succeed(0);
        events.released();
    }

    @Override
    public boolean isCanceled() {
        return moved.call().isCanceled();
    }

    @Override
    public void wrote(long bodyBytes) {
        events.wrote(bodyBytes);
    }

    @Override
    public void succeed(long bodyBytes) {
        if (end()) {
            events.ended(bodyBytes);
            Internals.closeBody(moved.call(), null);
        }
    }

    @Override
    public void leaveBody() {
        CertificateGuard guarding = guard;
        if (guarding != null) {
            guarding.close();
        }
    }

    @Override
    public void stall() {
        hasStalled = true;
        release();
    }

    @Override
    public IOException fail(Throwable failure) {
        IOException reported = reportOf(failure);
        release();
        if (!end()) {
            return reported;
        }
        events.failed(reported);
        return Objects.requireNonNull(Internals.closeBody(moved.call(), reported));
    }

    private CompletableFuture<FutureResponse> start(Request request, @Nullable TlsInfo shown) throws IOException {
        RequestBuilder builder = routes.direct(Requests.unchanged(request, new WeakReference<>(this)));
        routes.transport().templates().applyTo(builder, request);
        RequestBuilder ready = moved.isHeard() ? events.follow(builder) : builder;
        if (shown == null) {
            return routes.client().openStream(ready.build());
        }
        CertificateGuard guarding = new CertificateGuard(shown);
        guard = guarding;
        return guarding.send(routes.client(), ready);
    }

    /** Opens the connection that the request will then find parked, for an interceptor that asks about it. */
    private void connectAhead() {
        try {
            Request request = new Request.Builder().url(routes.url()).build();
            open(() -> routes.client().connect(events.follow(routes.direct(Requests.start(request))).build())).close();
        } catch (IOException failure) {
            throw Failures.undeclared(failure);
        }
    }

    private <T extends AutoCloseable> T open(Attempt<T> attempt) throws IOException {
        while (true) {
            try {
                return await(attempt);
            } catch (IOException failure) {
                release();
                events.failed(failure);
                if (!routes.advance(failure)) {
                    throw failure;
                }
            } finally {
                routes.transport().standIn().enterPool();
            }
        }
    }

    private <T extends AutoCloseable> T await(Attempt<T> attempt) throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            throw Failures.interrupted();
        }
        try {
            if (isCanceled()) {
                throw new CancellationException();
            }
            CompletableFuture<T> future = attempt.start();
            opening = future;
            if (isCanceled() || hasStalled) {
                release();
            }
            return events.await(future);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw Failures.interrupted();
        } catch (IllegalArgumentException refusal) {
            throw new IOException(refusal.getMessage(), refusal);
        } catch (ExecutionException | CancellationException failure) {
            CertificateGuard guarding = guard;
            if (guarding != null && guarding.hasRefused()) {
                throw new SSLPeerUnverifiedException(
                        "The request's connection has other certificates than the network interceptor was shown");
            }
            if (!isCanceled() && !hasStalled) {
                Failures.throwIfUnchecked(failure);
            }
            throw reportOf(failure);
        }
    }

    private IOException reportOf(Throwable failure) {
        if (hasStalled) {
            return Failures.stalled(Failures.originOf(failure));
        }
        return isCanceled() ? Failures.canceled(failure) : Failures.translate(failure);
    }

    private boolean end() {
        OpenResponse response = watched;
        if (response != null) {
            response.forget();
        }
        return isOpen.compareAndSet(true, false);
    }

    private static void discard(AutoCloseable opened) {
        try {
            opened.close();
        } catch (Exception undeclaredByBerth) {
            throw new IllegalStateException(undeclaredByBerth);
        }
    }

    private interface Attempt<T> {
        CompletableFuture<T> start() throws IOException;
    }
}
