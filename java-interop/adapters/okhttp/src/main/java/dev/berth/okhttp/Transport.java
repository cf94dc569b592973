package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import java.net.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.SocketFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.Authenticator;
import okhttp3.ConnectionSpec;
import okhttp3.Dns;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/** Berth's clients for one set of OkHttp's connection settings. Calls with equal settings share its connections. */
final class Transport {
    private static final int MAX_REMEMBERED = 256;
    private static final Class<?> DEFAULT_SOCKETS = SocketFactory.getDefault().getClass();

    private final PoolStandIn standIn;
    private final FutureClient cleartext;
    private final List<FutureClient> secure = new ArrayList<>();
    private final PathTemplates templates = new PathTemplates();
    private final Map<List<Object>, String> proxyCredentials = new ConcurrentHashMap<>();

    Transport(OkHttpClient settings, @Nullable FutureClient shared) {
        Platforms.requireNoEncryptedHello(settings.dns());
        boolean isShared = shared != null;
        FutureClient engine = isShared ? shared : Engines.of(settings.connectionPool());
        standIn = PoolStandIn.of(settings.connectionPool(), engine);
        cleartext = engine.derive(it -> {
            it.followRedirects(false).decompress(false).allowMissingCloseNotify(true);
            if (engine.effectiveSettings().getUnreadSlotTime() == null && isShared) {
                it.unreadSlotTime(Calls.UNREAD_SLOT_TIME);
            }
            if (settings.pingIntervalMillis() != 0) {
                it.pingInterval(Duration.ofMillis(settings.pingIntervalMillis()));
            }
            Dns dns = settings.dns();
            if (dns != Dns.SYSTEM) {
                it.dns(dns::lookup);
            }
            if (needsConnector(settings)) {
                it.connector(new FactoryConnector(settings.socketFactory(), dns, settings.connectTimeoutMillis()));
            }
        });
        for (ConnectionSpec spec : settings.connectionSpecs()) {
            if (spec.isTls()) {
                secure.add(cleartext.derive(it -> TlsRules.applyTo(it, settings, spec)));
            }
        }
    }

    /** Everything that the constructor reads. A pinner's own hash would cover every trusted root. */
    static List<Object> keyOf(OkHttpClient settings) {
        X509TrustManager trust = settings.x509TrustManager();
        return Arrays.asList(
                settings.connectionPool(), settings.dns(), settings.socketFactory(),
                needsConnector(settings) ? settings.connectTimeoutMillis() : null, settings.pingIntervalMillis(),
                settings.connectionSpecs(), trust, trust == null ? null : settings.sslSocketFactory(),
                settings.hostnameVerifier(), settings.certificatePinner().getPins());
    }

    /** The clients to try in turn: one for each connection spec that suits {@code url}. */
    List<FutureClient> clientsFor(HttpUrl url) {
        return url.isHttps() ? secure : Collections.singletonList(cleartext);
    }

    PoolStandIn standIn() {
        return standIn;
    }

    PathTemplates templates() {
        return templates;
    }

    /** What {@code authenticator} last gave for a tunnel through {@code proxy}. */
    @Nullable String credentialsFor(Proxy proxy, Authenticator authenticator, HttpUrl url) {
        return proxyCredentials.get(Arrays.asList(proxy, authenticator, originOf(url)));
    }

    void rememberCredentials(Proxy proxy, Authenticator authenticator, HttpUrl url, @Nullable String credentials) {
        if (proxyCredentials.size() >= MAX_REMEMBERED) {
            proxyCredentials.clear();
        }
        proxyCredentials.compute(Arrays.asList(proxy, authenticator, originOf(url)), (same, old) -> credentials);
    }

    private static String originOf(HttpUrl url) {
        return url.host() + ":" + url.port();
    }

    /** Berth's own sockets come from no factory, and always race a host's addresses. */
    private static boolean needsConnector(OkHttpClient settings) {
        return settings.socketFactory().getClass() != DEFAULT_SOCKETS
                || (Internals.CLIENT_HAS_FAST_FALLBACK && !settings.fastFallback());
    }
}
