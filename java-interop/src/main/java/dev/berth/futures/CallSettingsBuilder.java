package dev.berth.futures;

import dev.berth.message.Auth;
import dev.berth.message.BasicAuth;
import dev.berth.message.BearerAuth;
import dev.berth.message.CallObserver;
import dev.berth.message.CallSettings;
import dev.berth.message.DigestAuth;
import dev.berth.message.HttpVersion;
import dev.berth.message.JsonCodec;
import dev.berth.message.ProgressListener;
import dev.berth.message.ProxyChooser;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What can be set on a client and overridden on a request. {@code ChronoUnit.FOREVER.getDuration()} turns a timeout
 * off. An invalid value throws {@link IllegalArgumentException}, at the latest when the client or request is built.
 *
 * @param <B> the builder itself
 */
public abstract class CallSettingsBuilder<B extends CallSettingsBuilder<B>> {
    CallSettingsBuilder() {}

    /** For the whole call, slot wait and redirects included. Default: 60 s if both bodies are in memory, else none. */
    public B timeout(Duration value) {
        return set(settings -> settings.setTimeout(value));
    }

    /** For DNS, TCP, proxy and TLS together. Default: 10 s. */
    public B connectTimeout(Duration value) {
        return set(settings -> settings.setConnectTimeout(value));
    }

    /**
     * The longest time from a request's having its slot to its final head, connecting and uploading included. Until
     * then it takes the place of {@link #readTimeout}. Each redirect and retry has its own. A wait for a slot
     * fails only when no waiting call has got one for this long. Default: none.
     */
    public B headTimeout(Duration value) {
        return set(settings -> settings.setHeadTimeout(value));
    }

    /** The longest silence while waiting for the server's bytes. Default: 30 s. */
    public B readTimeout(Duration value) {
        return set(settings -> settings.setReadTimeout(value));
    }

    /** The longest wait for the server to take more of the request. Default: 30 s. */
    public B writeTimeout(Duration value) {
        return set(settings -> settings.setWriteTimeout(value));
    }

    /** How long a request with {@code Expect: 100-continue} holds its body back for an answer. Default: 1 s. */
    public B continueTimeout(Duration value) {
        return set(settings -> settings.setContinueTimeout(value));
    }

    /**
     * How long a response from {@code openStream} keeps its slot while nobody reads it. After that it holds only its
     * connection, and can still be read. Default: for ever.
     */
    public B unreadSlotTime(Duration value) {
        return set(settings -> settings.setUnreadSlotTime(value));
    }

    /** The largest response body, counted after decoding. Default: 64 MiB into memory, unlimited when streamed. */
    public B maxBodyBytes(long value) {
        return set(settings -> settings.setMaxBodyBytes(value));
    }

    /** The largest response head, and the largest trailer section. Default: 256 KiB. */
    public B maxHeadBytes(int value) {
        return set(settings -> settings.setMaxHeadBytes(value));
    }

    /** The most fields in a response head, or in its trailers. Default: 1,000. */
    public B maxHeadFields(int value) {
        return set(settings -> settings.setMaxHeadFields(value));
    }

    /** The most 1xx responses before the final one. Default: 100. */
    public B maxInterimResponses(int value) {
        return set(settings -> settings.setMaxInterimResponses(value));
    }

    /** Whether redirects are followed or returned. Default: true. */
    public B followRedirects(boolean value) {
        return set(settings -> settings.setFollowRedirects(value));
    }

    /** The most redirects in one call. Default: 20. */
    public B maxRedirects(int value) {
        return set(settings -> settings.setMaxRedirects(value));
    }

    /** Whether a redirect may lead from https to http. Default: false. */
    public B allowInsecureRedirects(boolean value) {
        return set(settings -> settings.setAllowInsecureRedirects(value));
    }

    /** Whether content codings are advertised and decoded. False gives the body's raw bytes. Default: true. */
    public B decompress(boolean value) {
        return set(settings -> settings.setDecompress(value));
    }

    /** Whether request bodies are sent in gzip, which the server must expect. Default: false. */
    public B compressRequest(boolean value) {
        return set(settings -> settings.setCompressRequest(value));
    }

    /** Reads and writes the values of the {@code json} methods; {@code berth-jackson} has one. Default: none. */
    public B jsonCodec(JsonCodec value) {
        return set(settings -> settings.setJsonCodec(value));
    }

    /** Whether the request may be repeated after the server may have seen it. Default: true for idempotent methods. */
    public B safeToRepeat(boolean value) {
        return set(settings -> settings.setSafeToRepeat(value));
    }

    /** How often a call is tried again after a passing failure or status, where that is safe. Default: 0. */
    public B maxRetries(int value) {
        return set(settings -> settings.setMaxRetries(value));
    }

    /** The statuses that are worth a retry. Default: 408, 429, 500, 502, 503 and 504. */
    public B retryStatuses(Set<Integer> value) {
        Set<Integer> copy = new HashSet<>(value);
        return set(settings -> settings.setRetryStatuses(copy));
    }

    /** The pause before the first retry. It then doubles, less up to half at random. Default: 500 ms. */
    public B retryDelay(Duration value) {
        return set(settings -> settings.setRetryDelay(value));
    }

    /** The longest pause. A response whose {@code Retry-After} asks for more is returned instead. Default: 60 s. */
    public B maxRetryDelay(Duration value) {
        return set(settings -> settings.setMaxRetryDelay(value));
    }

    /** Follows the request body as it is written: in order, on the executor, possibly after the call has ended. */
    public B onUploadProgress(ProgressListener value) {
        return set(settings -> settings.setOnUploadProgress(value));
    }

    /** Follows the response body as it is read: in order, on the executor, possibly after the call has ended. */
    public B onDownloadProgress(ProgressListener value) {
        return set(settings -> settings.setOnDownloadProgress(value));
    }

    /** Whether the request opens a new connection rather than take a parked one. Default: false. */
    public B freshConnection(boolean value) {
        return set(settings -> settings.setFreshConnection(value));
    }

    /** Whether every POST does so, which rules out one failing on a connection that has just died. Default: false. */
    public B freshConnectionForPost(boolean value) {
        return set(settings -> settings.setFreshConnectionForPost(value));
    }

    /** How many requests may line up on one HTTP/1 connection. Default: 1, which is no pipelining. */
    public B pipelineDepth(int value) {
        return set(settings -> settings.setPipelineDepth(value));
    }

    /**
     * A {@code ProxyServer}, {@code Proxies.DIRECT} or a function, which runs in the engine: never block.
     * Default: the JVM's {@code ProxySelector}, then the environment.
     */
    public B proxy(@Nullable ProxyChooser value) {
        return set(settings -> settings.setProxy(value));
    }

    /** A socket file to connect to, in place of the URL's host and of any proxy. Default: none. */
    public B unixSocket(@Nullable Path value) {
        return set(settings -> settings.setUnixSocket(value));
    }

    /** Whether a URL may name a socket file. Turn it off to fetch URLs that others supply. Default: true. */
    public B allowSocketUrls(boolean value) {
        return set(settings -> settings.setAllowSocketUrls(value));
    }

    /** Only requests with equal keys share a connection. Default: none. */
    public B sessionKey(@Nullable String value) {
        return set(settings -> settings.setSessionKey(value));
    }

    /**
     * The account whose cached responses the call may have and adds to. It takes the place of the cache's own
     * separation by credentials, trust and proxy, so entries outlast a change of those. Default: none.
     */
    public B cachePartition(@Nullable String value) {
        return set(settings -> settings.setCachePartition(value));
    }

    /** The newest version of HTTP to speak. Default: HTTP/2, which is offered in every TLS handshake. */
    public B maxVersion(HttpVersion value) {
        return set(settings -> settings.setMaxVersion(value));
    }

    /** Whether cleartext connections speak HTTP/2 from the start, which the server must expect. Default: false. */
    public B http2PriorKnowledge(boolean value) {
        return set(settings -> settings.setHttp2PriorKnowledge(value));
    }

    /** Whether a body that only a TLS connection's end delimits is whole without close_notify. Default: false. */
    public B allowMissingCloseNotify(boolean value) {
        return set(settings -> settings.setAllowMissingCloseNotify(value));
    }

    /**
     * Shows {@code auth} to {@code origin}, such as {@code https://api.example.org}, and to no other. It is a
     * {@link BasicAuth}, a {@link DigestAuth}, a {@link BearerAuth}, or one from {@link BearerTokens}.
     */
    public B auth(String origin, Auth auth) {
        return set(settings -> settings.auth(origin, auth));
    }

    /** Lets {@code observer} follow calls and their attempts, in place of any other of that name. Never block. */
    public B observer(String name, CallObserver observer) {
        return set(settings -> settings.observer(name, observer));
    }

    /** Sets a header, in place of the client's or the default one. A line break in either part is refused. */
    public B header(String name, String value) {
        return set(settings -> settings.header(name, value));
    }

    /** Adds a header beside others of that name set here. */
    public B addHeader(String name, String value) {
        return set(settings -> settings.addHeader(name, value));
    }

    /** Removes a header, and keeps the client's or the default one from being sent in its place. */
    public B removeHeader(String name) {
        return set(settings -> settings.removeHeader(name));
    }

    abstract B set(Consumer<CallSettings> change);
}
