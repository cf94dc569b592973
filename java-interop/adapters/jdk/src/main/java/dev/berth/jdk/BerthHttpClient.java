package dev.berth.jdk;

import dev.berth.EffectiveSettings;
import dev.berth.futures.FutureClient;
import dev.berth.message.HttpVersion;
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
import java.time.Duration;
import java.util.List;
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
 * <p>The getters report the Berth client's settings. For Feign, use {@code berth-feign}: <b>its {@code Http2Client}
 * silently uses the JDK's own client instead</b> of this one unless {@link #connectTimeout()} and
 * {@link #followRedirects()} match its options. To keep it on Berth, those two tell it, and no other caller, Feign's
 * defaults, or what the {@code with} methods were given.
 */
public final class BerthHttpClient extends HttpClient implements AutoCloseable {
    private final Executor executor;
    private final FutureClient client;
    private final EffectiveSettings settings;
    private final FeignOptions feignOptions;
    private final OpenCalls calls = new OpenCalls();
    private final AtomicBoolean hasWarned = new AtomicBoolean();

    private BerthHttpClient(FutureClient client, FeignOptions feignOptions) {
        this.client = client;
        this.feignOptions = feignOptions;
        executor = client.executor();
        settings = client.effectiveSettings();
    }

    /** A view of {@code client}. Closing the view leaves {@code client} open, and closing that fails the view. */
    public static BerthHttpClient of(FutureClient client) {
        Duration own = client.effectiveSettings().getUnreadSlotTime();
        return new BerthHttpClient(client.derive(it -> it
                // Spring and Feign decode whatever has a Content-Encoding.
                .decompress(false)
                .unreadSlotTime(own == null ? LeakWarnings.UNREAD_SLOT_TIME : own)
                .observer("dev.berth.jdk", request -> new LeakWarnings(client.executor()))), FeignOptions.DEFAULT);
    }

    /** As {@link #of(FutureClient)}, for a Kotlin client. */
    public static BerthHttpClient of(dev.berth.HttpClient client) {
        return of(FutureClient.of(client));
    }

    /** Another view, which applies and reports this timeout. It is shut down apart from this one. */
    public BerthHttpClient withConnectTimeout(Duration timeout) {
        Objects.requireNonNull(timeout, "timeout");
        return new BerthHttpClient(client.derive(it -> it.connectTimeout(timeout)), feignOptions.with(timeout));
    }

    /** Another view, which follows redirects or returns them, and reports so. It is shut down apart from this one. */
    public BerthHttpClient withFollowRedirects(boolean follow) {
        return new BerthHttpClient(client.derive(it -> it.followRedirects(follow)), feignOptions.with(follow));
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
        return Optional.of(feignOptions.connectTimeoutOr(settings.getConnectTimeout()))
                .filter(limit -> limit.getSeconds() < Long.MAX_VALUE);
    }

    /** Never NORMAL, since Feign takes only ALWAYS. By default Berth still refuses to leave https for http. */
    @Override
    public Redirect followRedirects() {
        return feignOptions.followsRedirectsOr(settings.getFollowRedirects()) ? Redirect.ALWAYS : Redirect.NEVER;
    }

    /** Where Berth runs callbacks. Spring writes uploads here, and would otherwise start a thread for each. */
    @Override
    public Optional<Executor> executor() {
        return Optional.of(executor);
    }

    @Override
    public Version version() {
        return settings.getMaxVersion().compareTo(HttpVersion.HTTP_2) < 0 ? Version.HTTP_1_1 : Version.HTTP_2;
    }

    /** Empty. The Berth client's {@code cookieJar} applies. */
    @Override
    public Optional<CookieHandler> cookieHandler() {
        return Optional.empty();
    }

    /** The Berth client's {@code proxy}, without its login. Empty if the system's settings decide. */
    @Override
    public Optional<ProxySelector> proxy() {
        return Optional.ofNullable(settings.getProxy()).map(ChooserSelector::new);
    }

    /** Empty. The Berth client's {@code auth} applies. */
    @Override
    public Optional<Authenticator> authenticator() {
        return Optional.empty();
    }

    /** The Berth client's, without its pins. Only code that copies a client asks, so this logs a warning. */
    @Override
    public SSLContext sslContext() {
        if (!hasWarned.getAndSet(true)) {
            System.getLogger(BerthHttpClient.class.getName()).log(System.Logger.Level.WARNING,
                    "sslContext() was read. A client that is built from it bypasses Berth and all its settings. Feign"
                    + " builds one unless its options match; use berth-feign, or see withConnectTimeout");
        }
        return settings.getSslContext();
    }

    /** The defaults of the Berth client's context, with the versions of TLS that it offers. */
    @Override
    public SSLParameters sslParameters() {
        SSLContext context = settings.getSslContext();
        List<String> supported = List.of(context.getSupportedSSLParameters().getProtocols());
        SSLParameters parameters = context.getDefaultSSLParameters();
        parameters.setProtocols(settings.getTlsProtocols().stream().filter(supported::contains).toArray(String[]::new));
        return parameters;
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
}
