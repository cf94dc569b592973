package dev.berth.futures;

import dev.berth.ClientSettings;
import dev.berth.cache.HttpCache;
import dev.berth.chain.CallHook;
import dev.berth.chain.Interceptor;
import dev.berth.chain.RetryBudget;
import dev.berth.coding.ContentCoding;
import dev.berth.cookie.CookieJar;
import dev.berth.event.CallListener;
import dev.berth.event.CallLogger;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.ConnectorAdapter;
import dev.berth.futures.internal.QueuedProgress;
import dev.berth.futures.internal.SerialExecutor;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.CallSettings;
import dev.berth.message.ProxyServer;
import dev.berth.mock.MockTransport;
import dev.berth.resilience.BalancingSettings;
import dev.berth.resilience.CircuitBreakerSettings;
import dev.berth.resilience.HedgingSettings;
import dev.berth.resilience.RateLimitSettings;
import dev.berth.transport.AddressFilter;
import dev.berth.transport.Connector;
import dev.berth.transport.Dns;
import dev.berth.transport.Tap;
import dev.berth.wire.WireReplay;
import java.net.InetAddress;
import java.net.SocketOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import kotlin.Unit;
import kotlin.jvm.functions.Function1;
import org.jspecify.annotations.Nullable;

/**
 * What a client sets for all its calls, and a derived client may change.
 *
 * @param <B> the builder itself
 */
public abstract class ClientSettingsBuilder<B extends ClientSettingsBuilder<B>> extends CallSettingsBuilder<B> {
    private final List<Consumer<? super ClientSettings>> changes = new ArrayList<>();
    private final List<CallListener> newListeners = new ArrayList<>();

    ClientSettingsBuilder() {}

    /**
     * What every URL that is given as text and has no {@code scheme://} is appended to. Such a URL can neither change
     * the host nor climb out of this one's path. Default: none.
     */
    public B baseUrl(@Nullable String url) {
        return setClient(settings -> settings.baseUrl(url));
    }

    /** Answers from {@code value} where it may, and stores there. The client never closes it. Default: none. */
    public B cache(@Nullable HttpCache value) {
        return setClient(settings -> settings.cache(value));
    }

    /** Which addresses may be connected to. It refuses a proxy or connector that is not trusted. Default: all. */
    public B addressFilter(@Nullable AddressFilter value) {
        return setClient(settings -> settings.setAddressFilter(value));
    }

    /** Lets calls go through {@code proxy}, where the address filter cannot see the server. The proxy must filter. */
    public B trustProxy(ProxyServer proxy) {
        return setClient(settings -> settings.trustProxy(proxy));
    }

    /** As {@link #trustProxy}, for the {@code unixSocket} setting when it names {@code file}. */
    public B trustUnixSocket(Path file) {
        return setClient(settings -> settings.trustUnixSocket(file));
    }

    /** As {@link #trustProxy}, for the connector that is now set. One that is end to end is trusted with pins too. */
    public B trustConnector() {
        return setClient(ClientSettings::trustConnector);
    }

    /** Bounds the retries of all calls together. Default: none, so only each call's {@code maxRetries} does. */
    public B retryBudget(@Nullable RetryBudget value) {
        return setClient(settings -> settings.setRetryBudget(value));
    }

    /** Turns balancing on, or changes it. A derived client shares what these four know, until it changes them. */
    public B balancing(Consumer<BalancingSettings> configure) {
        return setClient(settings -> settings.balancing(asBlock(configure)));
    }

    /** Turns a circuit breaker for each origin on, or changes it. */
    public B circuitBreaker(Consumer<CircuitBreakerSettings> configure) {
        return setClient(settings -> settings.circuitBreaker(asBlock(configure)));
    }

    /** Turns rate limits on, or changes them. By default there is only the shared pause after a 429. */
    public B rateLimit(Consumer<RateLimitSettings> configure) {
        return setClient(settings -> settings.rateLimit(asBlock(configure)));
    }

    /** Turns hedging on, or changes it. */
    public B hedging(Consumer<HedgingSettings> configure) {
        return setClient(settings -> settings.hedging(asBlock(configure)));
    }

    /**
     * How long an HTTP/2 connection may be silent, in use or parked, before it is sent a PING. If nothing comes in as
     * long again, it is closed and its calls fail. Default: none, so only one that seems dead is asked.
     */
    public B pingInterval(Duration value) {
        return setClient(settings -> settings.setPingInterval(value));
    }

    /** Logs each call. Default: none. */
    public B callLogger(@Nullable CallLogger value) {
        return setClient(settings -> settings.setCallLogger(value));
    }

    /** Answers in place of the network, in tests. Default: none. */
    public B mockTransport(@Nullable MockTransport value) {
        return setClient(settings -> settings.setMockTransport(value));
    }

    /** Adds a hook that runs on the thread which starts a call, where it can read a trace context or an MDC. */
    public B addCallHook(CallHook hook) {
        Objects.requireNonNull(hook, "hook");
        return setClient(settings -> settings.getCallHooks().add(hook));
    }

    /** Finds hosts' addresses. Default: the platform's resolver. */
    public B dns(BlockingDns value) {
        Objects.requireNonNull(value, "dns");
        // One instance for all builds, since connections and cached answers are keyed by it.
        Dns dns = (host, caller) -> UserCode.interruptibly(() -> value.resolve(host), caller);
        return setClient(settings -> settings.setDns(dns));
    }

    /** Keeps cookies between calls and across redirects. The jar runs in the engine: never block. Default: none. */
    public B cookieJar(@Nullable CookieJar value) {
        return setClient(settings -> settings.setCookieJar(value));
    }

    /** Adds a content coding beside the built-in ones, or in place of one. Decoders run in the engine: never block. */
    public B addCoding(ContentCoding coding) {
        Objects.requireNonNull(coding, "coding");
        return setClient(settings -> settings.getCodings().add(coding));
    }

    /** Changes the TLS settings. */
    public B tls(Consumer<TlsBuilder> configure) {
        return setClient(settings -> settings.tls(tls -> TlsBuilder.fill(tls, configure)));
    }

    /** As {@link #tls}, for the connection to an {@code https} proxy. */
    public B proxyTls(Consumer<TlsBuilder> configure) {
        return setClient(settings -> settings.proxyTls(tls -> TlsBuilder.fill(tls, configure)));
    }

    /** The local address that sockets are bound to. Default: the system's choice. */
    public B localAddress(@Nullable InetAddress value) {
        return setClient(settings -> settings.setLocalAddress(value));
    }

    /** Sets {@code option} on each socket before it connects. Only {@code TCP_NODELAY} is on by default. */
    public <T> B socketOption(SocketOption<T> option, T value) {
        return setClient(settings -> settings.socketOption(option, value));
    }

    /** Connects to {@code host} and {@code port} where a URL says the first two. Host and TLS keep the URL's name. */
    public B connectTo(String urlHost, int urlPort, String host, int port) {
        return setClient(settings -> settings.connectTo(urlHost, urlPort, host, port));
    }

    /** Opens connections in place of DNS and sockets. Default: none. */
    public B connector(FutureConnector value) {
        Connector adapted = new ConnectorAdapter(value);
        return setClient(settings -> settings.setConnector(adapted));
    }

    /** Answers from a recording, in place of the network. */
    public B connector(WireReplay value) {
        Objects.requireNonNull(value, "connector");
        return setClient(settings -> settings.setConnector(value));
    }

    /**
     * Adds a tap, such as a {@code WireLogger}, that sees every byte read and written. Its connection waits up to
     * 250 ms for it, and then goes on until the tap is 4 MiB behind.
     */
    public B addTap(Tap tap) {
        Objects.requireNonNull(tap, "tap");
        return setClient(settings -> settings.getTaps().add(tap));
    }

    /** Adds an interceptor that sees each call once, before redirects and decoding. The first is outermost. */
    public B addInterceptor(FutureInterceptor interceptor) {
        Interceptor adapted = InterceptorAdapter.adapt(interceptor);
        return setClient(settings -> settings.getInterceptors().add(adapted));
    }

    /** Adds an interceptor that sees each attempt on the network, and its body undecoded. The first is outermost. */
    public B addNetworkInterceptor(FutureInterceptor interceptor) {
        Interceptor adapted = InterceptorAdapter.adapt(interceptor);
        return setClient(settings -> settings.getNetworkInterceptors().add(adapted));
    }

    /**
     * Adds a listener that hears of every phase and decision. It gets its events in order on the executor, so it may
     * hear of a call after that call's future has completed. If it falls 65,536 events behind, it misses the oldest.
     */
    public B addListener(CallListener listener) {
        newListeners.add(Objects.requireNonNull(listener, "listener"));
        return self();
    }

    /** Goes back to DNS and sockets. */
    public B clearConnector() {
        return setClient(settings -> settings.setConnector(null));
    }

    /** Removes the call hooks so far, inherited ones included. */
    public B clearCallHooks() {
        return setClient(settings -> settings.getCallHooks().clear());
    }

    /** Removes the taps so far, inherited ones included. */
    public B clearTaps() {
        return setClient(settings -> settings.getTaps().clear());
    }

    /** Removes the codings added so far, inherited ones included. The built-in ones stay. */
    public B clearCodings() {
        return setClient(settings -> settings.getCodings().clear());
    }

    /** Removes the interceptors so far, inherited ones included. */
    public B clearInterceptors() {
        return setClient(settings -> settings.getInterceptors().clear());
    }

    /** Removes the network interceptors so far, inherited ones included. */
    public B clearNetworkInterceptors() {
        return setClient(settings -> settings.getNetworkInterceptors().clear());
    }

    /** Removes the listeners so far, inherited ones included. */
    public B clearListeners() {
        newListeners.clear();
        return setClient(settings -> settings.getListeners().clear());
    }

    abstract B self();

    @Override
    final B set(Consumer<CallSettings> change) {
        changes.add(change);
        return self();
    }

    final void applyTo(ClientSettings settings, CallbackExecutor callbacks) {
        changes.forEach(change -> change.accept(settings));
        QueuedProgress.applyTo(settings, callbacks);
        for (CallListener listener : newListeners) {
            Executor inOrder = SerialExecutor.forReports(callbacks);
            settings.getListeners().add(event -> inOrder.execute(() -> listener.onEvent(event)));
        }
    }

    private static <T> Function1<T, Unit> asBlock(Consumer<T> configure) {
        return settings -> {
            configure.accept(settings);
            return Unit.INSTANCE;
        };
    }

    private B setClient(Consumer<ClientSettings> change) {
        changes.add(change);
        return self();
    }

    static final class Derived extends ClientSettingsBuilder<Derived> {
        @Override
        Derived self() {
            return this;
        }
    }
}
