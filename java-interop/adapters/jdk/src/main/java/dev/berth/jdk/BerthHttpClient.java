package dev.berth.jdk;

import dev.berth.futures.FutureClient;
import java.io.IOException;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.net.http.WebSocket;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * An {@link HttpClient} whose calls go through a Berth client, with that client's settings, slots and connections.
 * Bodies arrive undecoded, as from the JDK's client. A failure has the JDK's type, and Berth's exception as its cause.
 *
 * <p>Berth's settings cannot be read back, so the getters report Berth's defaults, or what the {@code with} methods
 * were given. <b>Feign silently uses the JDK's own client instead</b> unless {@link #connectTimeout()} and
 * {@link #followRedirects()} match its options. Its default options match; for others use the {@code with} methods.
 */
public final class BerthHttpClient extends HttpClient implements AutoCloseable {
    private static final Duration DEFAULT_CONNECT_TIMEOUT = Duration.ofSeconds(10);

    private final FutureClient source;
    private final Executor executor;
    private final @Nullable Duration connectTimeout;
    private final @Nullable Boolean followsRedirects;
    private final FutureClient client;
    private final OpenCalls calls = new OpenCalls();
    private final AtomicBoolean hasWarned = new AtomicBoolean();

    private BerthHttpClient(
            FutureClient source, @Nullable Duration connectTimeout, @Nullable Boolean followsRedirects) {
        this.source = source;
        executor = source.executor();
        this.connectTimeout = connectTimeout;
        this.followsRedirects = followsRedirects;
        client = source.derive(settings -> {
            // Spring and Feign decode whatever has a Content-Encoding.
            settings.decompress(false);
            settings.unreadSlotTime(LeakWarnings.UNREAD_SLOT_TIME).addListener(new LeakWarnings());
            if (connectTimeout != null) {
                settings.connectTimeout(connectTimeout);
            }
            if (followsRedirects != null) {
                settings.followRedirects(followsRedirects);
            }
        });
    }

    /** A view of {@code client}. Closing the view leaves {@code client} open, and closing that fails the view. */
    public static BerthHttpClient of(FutureClient client) {
        return new BerthHttpClient(client, null, null);
    }

    /** As {@link #of(FutureClient)}, for a Kotlin client. */
    public static BerthHttpClient of(dev.berth.HttpClient client) {
        return of(FutureClient.of(client));
    }

    /** Another view, which applies and reports this timeout. It is shut down apart from this one. */
    public BerthHttpClient withConnectTimeout(Duration timeout) {
        return new BerthHttpClient(source, Objects.requireNonNull(timeout, "timeout"), followsRedirects);
    }

    /** Another view, which follows redirects or returns them, and reports so. It is shut down apart from this one. */
    public BerthHttpClient withFollowRedirects(boolean follow) {
        return new BerthHttpClient(source, connectTimeout, follow);
    }

    @Override
    public <T extends @Nullable Object> HttpResponse<T> send(HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        HttpCall<T> call = new HttpCall<>(request, handler, executor);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return call.execute(client, calls);
    }

    /** Ending the future from outside aborts the call, and so does cancelling a stage derived from it. */
    @Override
    public <T extends @Nullable Object> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler) {
        return new HttpCall<>(request, handler, executor).enqueue(client, calls);
    }

    /** Berth tells servers not to push, so there is never a promise for {@code pushes}. */
    @Override
    public <T extends @Nullable Object> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler, @Nullable PushPromiseHandler<T> pushes) {
        return sendAsync(request, handler);
    }

    @Override
    public WebSocket.Builder newWebSocketBuilder() {
        return new WebSocketOpener(client, executor, calls);
    }

    @Override
    public Optional<Duration> connectTimeout() {
        return Optional.of(connectTimeout == null ? DEFAULT_CONNECT_TIMEOUT : connectTimeout);
    }

    /** ALWAYS unless turned off here, since Feign takes nothing less. Berth still refuses to leave https for http. */
    @Override
    public Redirect followRedirects() {
        return Boolean.FALSE.equals(followsRedirects) ? Redirect.NEVER : Redirect.ALWAYS;
    }

    /** Where Berth runs callbacks. Spring writes uploads here, and would otherwise start a thread for each. */
    @Override
    public Optional<Executor> executor() {
        return Optional.of(executor);
    }

    @Override
    public Version version() {
        return Version.HTTP_2;
    }

    /** Empty. The Berth client's {@code cookieJar} applies. */
    @Override
    public Optional<CookieHandler> cookieHandler() {
        return Optional.empty();
    }

    /** Empty. The Berth client's {@code proxy} applies. */
    @Override
    public Optional<ProxySelector> proxy() {
        return Optional.empty();
    }

    /** Empty. The Berth client's {@code auth} applies. */
    @Override
    public Optional<Authenticator> authenticator() {
        return Optional.empty();
    }

    /** The JVM's default, which Berth does not use. Only code that copies a client asks, so this logs a warning. */
    @Override
    public SSLContext sslContext() {
        if (!hasWarned.getAndSet(true)) {
            System.getLogger(BerthHttpClient.class.getName()).log(System.Logger.Level.WARNING,
                    "sslContext() was read. A client that is built from it bypasses Berth and all its settings. Feign"
                    + " builds one unless its options match; see withConnectTimeout and withFollowRedirects");
        }
        return defaultSslContext();
    }

    /** The JVM's defaults. The Berth client's {@code tls} applies. */
    @Override
    public SSLParameters sslParameters() {
        return defaultSslContext().getDefaultSSLParameters();
    }

    // From Java 21 on, the next five override HttpClient's.

    /** Refuses new calls, and lets those in flight finish. */
    public void shutdown() {
        calls.refuseNew();
    }

    /** Refuses new calls, and fails those in flight. */
    public void shutdownNow() {
        calls.abortAll();
    }

    /** Waits up to {@code duration} until {@link #isTerminated()}, and tells whether that came about. */
    public boolean awaitTermination(Duration duration) throws InterruptedException {
        return calls.awaitEnd(duration);
    }

    /** Whether this view is shut down, and its calls, their bodies and its WebSockets have all ended. */
    public boolean isTerminated() {
        return calls.haveEnded();
    }

    /** Shuts down, and waits until {@link #isTerminated()}. An interrupt fails the calls, and the flag stays set. */
    @Override
    public void close() {
        shutdown();
        try {
            calls.awaitEnd();
        } catch (InterruptedException interrupt) {
            shutdownNow();
            Thread.currentThread().interrupt();
        }
    }

    private static SSLContext defaultSslContext() {
        try {
            return SSLContext.getDefault();
        } catch (NoSuchAlgorithmException cause) {
            throw new IllegalStateException("The JVM has no default SSLContext", cause);
        }
    }
}
