package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.HttpException;
import dev.berth.message.HttpVersion;
import dev.berth.message.Phase;
import dev.berth.message.Proxies;
import dev.berth.message.ProxyChooser;
import dev.berth.message.ProxyServer;
import dev.berth.message.ResponseHead;
import java.io.IOException;
import java.net.Authenticator;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.SocketAddress;
import java.net.URI;
import java.net.UnknownServiceException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import okhttp3.Address;
import okhttp3.ConnectionSpec;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.Route;
import org.jspecify.annotations.Nullable;

/** The ways to one hop's server, tried in turn while nothing has been sent: each proxy, and each connection spec. */
final class Routes {
    private static final String CREDENTIALS = "Proxy-Authorization";

    private final MovedCall moved;
    private final OkHttpClient settings;
    private final Transport transport;
    private final Interceptor.Chain chain;
    private final HttpUrl url;
    private final List<Proxy> proxies;
    private int proxyIndex;
    private int specIndex;
    private int challenges;

    Routes(MovedCall moved, Transport transport, Interceptor.Chain chain) throws IOException {
        this.moved = moved;
        this.transport = transport;
        this.chain = chain;
        settings = moved.settings();
        url = chain.request().url();
        requirePermitted();
        proxies = selectProxies();
    }

    HttpUrl url() {
        return url;
    }

    Transport transport() {
        return transport;
    }

    Proxy proxy() {
        return proxies.get(proxyIndex);
    }

    FutureClient client() {
        return transport.clientsFor(url).get(specIndex);
    }

    /** The newest protocol that the server may speak. */
    Protocol bestProtocol() {
        if (settings.protocols().contains(Protocol.H2_PRIOR_KNOWLEDGE)) {
            return Protocol.H2_PRIOR_KNOWLEDGE;
        }
        return url.isHttps() && settings.protocols().contains(Protocol.HTTP_2) ? Protocol.HTTP_2 : Protocol.HTTP_1_1;
    }

    /** The route at hand. Its address is unresolved unless {@code remote} is known. */
    Route route(@Nullable SocketAddress remote) {
        boolean isTls = url.isHttps();
        Address address = new Address(
                url.host(), url.port(), settings.dns(), settings.socketFactory(),
                isTls ? settings.sslSocketFactory() : null, isTls ? settings.hostnameVerifier() : null,
                isTls ? settings.certificatePinner() : null, settings.proxyAuthenticator(), settings.proxy(),
                settings.protocols(), settings.connectionSpecs(), settings.proxySelector());
        return new Route(address, proxy(), remote instanceof InetSocketAddress ? (InetSocketAddress) remote : peer());
    }

    /** Whom the socket connects to. */
    InetSocketAddress peer() {
        SocketAddress proxy = proxy().address();
        return proxy == null ? InetSocketAddress.createUnresolved(url.host(), url.port()) : (InetSocketAddress) proxy;
    }

    /** Sends {@code request} by the route at hand, and under the chain's timeouts. */
    RequestBuilder direct(RequestBuilder request) throws IOException {
        request.connectTimeout(timeout(chain.connectTimeoutMillis()))
                .readTimeout(timeout(chain.readTimeoutMillis()))
                .writeTimeout(timeout(chain.writeTimeoutMillis()))
                .proxy(chooserOf(proxy()));
        Protocol best = bestProtocol();
        if (best == Protocol.HTTP_1_1) {
            request.maxVersion(HttpVersion.HTTP_1_1);
        }
        request.http2PriorKnowledge(best == Protocol.H2_PRIOR_KNOWLEDGE);
        if (!settings.retryOnConnectionFailure()) {
            request.safeToRepeat(false);
        }
        String credentials = proxy().type() == Proxy.Type.HTTP ? credentials() : null;
        return credentials == null ? request : request.header(CREDENTIALS, credentials);
    }

    /** Moves on after {@code failure}, and says whether there is anything left to try. */
    boolean advance(IOException failure) throws IOException {
        if (!(failure.getCause() instanceof HttpException) || moved.call().isCanceled()) {
            return false;
        }
        HttpException cause = (HttpException) failure.getCause();
        Phase phase = cause.getPhase();
        if (cause.getServerMayHaveActed() || phase == Phase.SLOT_WAIT || phase.compareTo(Phase.TLS) > 0) {
            return false;
        }
        ResponseHead refusal = cause.getResponse();
        if (refusal != null && refusal.getStatus() == 407 && ++challenges <= FollowUps.MAX_FOLLOW_UPS) {
            return authenticate(refusal.getReason(), Responses.headersOf(refusal.getHeaders()), remembered()) != null;
        }
        return cause.getKind() != HttpException.Kind.CERTIFICATE && fallBack(cause, failure);
    }

    private boolean fallBack(HttpException cause, IOException failure) {
        boolean mayRetry = settings.retryOnConnectionFailure();
        if (cause.getPhase() == Phase.TLS && cause.getKind() != HttpException.Kind.TIMEOUT
                && specIndex + 1 < transport.clientsFor(url).size()) {
            specIndex++;
            return mayRetry;
        }
        if (proxy().type() != Proxy.Type.DIRECT) {
            settings.proxySelector().connectFailed(origin(), proxy().address(), failure);
        }
        if (!mayRetry || proxyIndex + 1 == proxies.size()) {
            return false;
        }
        proxyIndex++;
        specIndex = 0;
        return true;
    }

    /** For a tunnel, OkHttp lets the authenticator answer before the proxy has asked. */
    private @Nullable String credentials() throws IOException {
        String known = remembered();
        if (known != null || !url.isHttps()) {
            return known;
        }
        return authenticate("Preemptive Authenticate", Headers.of("Proxy-Authenticate", "OkHttp-Preemptive"), null);
    }

    private @Nullable String remembered() {
        return transport.credentialsFor(proxy(), settings.proxyAuthenticator(), url);
    }

    private @Nullable String authenticate(String reason, Headers challenge, @Nullable String refused)
            throws IOException {
        Route route = route(null);
        Request.Builder connect = new Request.Builder().url(route.address().url()).method("CONNECT", null);
        if (refused != null) {
            connect.header(CREDENTIALS, refused);
            transport.rememberCredentials(proxy(), settings.proxyAuthenticator(), url, null);
        }
        Response response = new Response.Builder().request(connect.build()).protocol(Protocol.HTTP_1_1)
                .code(407).message(reason).headers(challenge).build();
        Request answer = settings.proxyAuthenticator().authenticate(route, response);
        if (answer == null) {
            return null;
        }
        Headers others = answer.headers().newBuilder().removeAll(CREDENTIALS).build();
        if (others.size() > 0) {
            throw new IOException("The proxyAuthenticator sets " + others.names() + ", which Berth's CONNECT lacks");
        }
        transport.rememberCredentials(proxy(), settings.proxyAuthenticator(), url, answer.header(CREDENTIALS));
        return answer.header(CREDENTIALS);
    }

    private void requirePermitted() throws IOException {
        Protocol best = bestProtocol();
        if (url.isHttps() && best == Protocol.H2_PRIOR_KNOWLEDGE) {
            throw new UnknownServiceException("H2_PRIOR_KNOWLEDGE cannot be used with HTTPS");
        }
        if (transport.clientsFor(url).isEmpty()) {
            throw new UnknownServiceException("TLS communication not enabled for client");
        }
        if (!url.isHttps() && !settings.connectionSpecs().contains(ConnectionSpec.CLEARTEXT)) {
            throw new UnknownServiceException("CLEARTEXT communication not enabled for client");
        }
    }

    private List<Proxy> selectProxies() {
        moved.listener().proxySelectStart(moved.call(), url);
        List<Proxy> selected = settings.proxy() == null ? askSelector() : Collections.singletonList(settings.proxy());
        moved.listener().proxySelectEnd(moved.call(), url, selected);
        return selected;
    }

    private List<Proxy> askSelector() {
        URI origin = origin();
        List<Proxy> selected = origin.getHost() == null ? null : settings.proxySelector().select(origin);
        return selected == null || selected.isEmpty() ? Collections.singletonList(Proxy.NO_PROXY) : selected;
    }

    private URI origin() {
        return new HttpUrl.Builder().scheme(url.scheme()).host(url.host()).port(url.port()).build().uri();
    }

    private static ProxyChooser chooserOf(Proxy proxy) {
        if (proxy.type() == Proxy.Type.DIRECT) {
            return Proxies.DIRECT;
        }
        InetSocketAddress address = (InetSocketAddress) proxy.address();
        String host = address.isUnresolved() ? address.getHostName() : address.getAddress().getHostAddress();
        String scheme = proxy.type() == Proxy.Type.HTTP ? "http://" : "socks5://";
        ProxyServer server =
                new ProxyServer(scheme + (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort());
        return proxy.type() == Proxy.Type.SOCKS ? withSocksLogin(server, address) : server;
    }

    /** Asks as the platform's sockets do for OkHttp. The login goes only to a proxy that wants one. */
    private static ProxyServer withSocksLogin(ProxyServer server, InetSocketAddress address) {
        PasswordAuthentication login = Authenticator.requestPasswordAuthentication(
                address.getHostString(), address.getAddress(), address.getPort(), "SOCKS5", "SOCKS authentication",
                null);
        return login == null ? server : server.withCredentials(login.getUserName(), new String(login.getPassword()));
    }

    private static Duration timeout(int millis) {
        return millis == 0 ? ChronoUnit.FOREVER.getDuration() : Duration.ofMillis(millis);
    }
}
