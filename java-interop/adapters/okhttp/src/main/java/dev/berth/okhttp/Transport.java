package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import java.net.Proxy;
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
import okhttp3.Protocol;
import org.jspecify.annotations.Nullable;

/** Berth's clients for one set of OkHttp's connection settings. Calls with equal settings share its connections. */
final class Transport {
    static final String NO_PINGS = "pingInterval cannot be carried over to HTTP/2, where Berth pings only a connection "
            + "that seems dead. Set it on a client for WebSockets alone, made by the moved client's newBuilder()";

    private static final int MAX_REMEMBERED = 256;
    private static final Class<?> DEFAULT_SOCKETS = SocketFactory.getDefault().getClass();

    private final FutureClient cleartext;
    private final List<FutureClient> secure = new ArrayList<>();
    private final PathTemplates templates = new PathTemplates();
    private final Map<List<Object>, String> proxyCredentials = new ConcurrentHashMap<>();
    private final Map<String, Protocol> protocols = new ConcurrentHashMap<>();

    Transport(OkHttpClient settings, @Nullable FutureClient shared) {
        boolean isShared = shared != null;
        FutureClient engine = isShared ? shared : Engines.of(settings.connectionPool());
        cleartext = engine.derive(it -> {
            it.followRedirects(false).decompress(false).allowMissingCloseNotify(true);
            if (engine.effectiveSettings().getUnreadSlotTime() == null && isShared) {
                it.unreadSlotTime(Calls.UNREAD_SLOT_TIME);
            }
            Dns dns = settings.dns();
            if (dns != Dns.SYSTEM) {
                it.dns(dns::lookup);
            }
            if (hasOwnSockets(settings)) {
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
                hasOwnSockets(settings) ? settings.connectTimeoutMillis() : 0,
                settings.connectionSpecs(), trust, trust == null ? null : settings.sslSocketFactory(),
                settings.hostnameVerifier(), settings.certificatePinner().getPins());
    }

    static void requireNoPings(OkHttpClient settings) {
        List<Protocol> offered = settings.protocols();
        if (settings.pingIntervalMillis() != 0
                && (offered.contains(Protocol.HTTP_2) || offered.contains(Protocol.H2_PRIOR_KNOWLEDGE))) {
            throw new IllegalArgumentException(NO_PINGS);
        }
    }

    /** The clients to try in turn: one for each connection spec that suits {@code url}. */
    List<FutureClient> clientsFor(HttpUrl url) {
        return url.isHttps() ? secure : Collections.singletonList(cleartext);
    }

    PathTemplates templates() {
        return templates;
    }

    /** What {@code authenticator} last gave for a tunnel through {@code proxy}. */
    @Nullable String credentialsFor(Proxy proxy, Authenticator authenticator, HttpUrl url) {
        return proxyCredentials.get(Arrays.asList(proxy, authenticator, originOf(url)));
    }

    void rememberCredentials(Proxy proxy, Authenticator authenticator, HttpUrl url, @Nullable String credentials) {
        put(proxyCredentials, Arrays.asList(proxy, authenticator, originOf(url)), credentials);
    }

    /** What the server of {@code url} last spoke. */
    @Nullable Protocol protocolOf(HttpUrl url) {
        return protocols.get(originOf(url));
    }

    void rememberProtocol(HttpUrl url, Protocol protocol) {
        put(protocols, originOf(url), protocol);
    }

    private static String originOf(HttpUrl url) {
        return url.host() + ":" + url.port();
    }

    private static <K, V> void put(Map<K, V> map, K key, @Nullable V value) {
        if (map.size() >= MAX_REMEMBERED) {
            map.clear();
        }
        map.compute(key, (same, old) -> value);
    }

    private static boolean hasOwnSockets(OkHttpClient settings) {
        return settings.socketFactory().getClass() != DEFAULT_SOCKETS;
    }
}
