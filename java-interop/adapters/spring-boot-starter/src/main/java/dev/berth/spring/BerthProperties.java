package dev.berth.spring;

import dev.berth.HttpClient;
import dev.berth.PoolSettings;
import dev.berth.message.HttpVersion;
import dev.berth.message.Proxies;
import dev.berth.message.ProxyServer;
import dev.berth.transport.AddressFilter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.util.unit.DataSize;

/**
 * The {@code berth.*} properties. To add one, give it a description, a component and a row in {@link #all}. The
 * descriptions become the metadata for the IDE.
 *
 * @param timeout Limit on a whole call. Default: 60s if both bodies are in memory, which Spring's never are.
 * @param connectTimeout Limit on DNS, TCP, proxy and TLS together. Default: 10s.
 * @param headTimeout Limit on the time from having a slot to the response's head. Default: none.
 * @param readTimeout Longest silence while waiting for the server's bytes. Default: 30s.
 * @param writeTimeout Longest wait for the server to take more of the request. Default: 30s.
 * @param followRedirects Whether redirects are followed. Default: true.
 * @param maxRedirects Most redirects in one call. Default: 20.
 * @param maxRetries How often a call is tried again after a passing failure, where that is safe. Default: 0.
 * @param retryStatuses Statuses that are worth a retry. Default: 408, 429, 500, 502, 503 and 504.
 * @param retryDelay Pause before the first retry, which then doubles. Default: 500ms.
 * @param maxRetryDelay Longest pause before a retry. Default: 60s.
 * @param maxBodyBytes Largest response body. Default: 64MB into memory, and no limit when streamed, as Spring's are.
 * @param decompress Whether content codings are offered and decoded. Default: true.
 * @param maxVersion Newest version of HTTP to speak. Default: HTTP_2.
 * @param http2PriorKnowledge Whether cleartext connections speak HTTP/2 from the start. Default: false.
 * @param proxy URL of a proxy, or "direct". Default: the JVM's selector, then the environment.
 * @param publicAddressesOnly Whether private, loopback and other special addresses are refused. Default: false.
 * @param headers Headers for every request, by name.
 * @param pins Pins by host, each "sha256/" and the Base64 of a public key's hash.
 * @param slotsPerHost Most calls in flight to one origin. Default: 32, or up to 256 over HTTP/2.
 * @param maxCalls Most calls in flight in all. Default: no cap.
 * @param maxWaiters Most calls that may wait for a slot. Default: no bound.
 * @param maxIdleTime How long a connection stays parked. Default: 30s.
 * @param maxIdleConnections Most parked connections over all hosts. Default: 256.
 * @param maxConnectionAge Age at which a connection takes no more requests. Default: no limit.
 * @param dnsCacheTime How long a host's addresses are remembered. Default: 10s.
 * @param spreadConnections Whether new connections take a host's addresses in turn. Default: false.
 * @param engineThreads How many threads do the I/O. Default: half the cores, from 1 to 4.
 * @param balancing Balancing over a host's instances.
 * @param circuitBreaker A circuit breaker for each origin.
 * @param rateLimit Rate limits for each origin.
 * @param hedging Hedging of late calls.
 */
@ConfigurationProperties(prefix = "berth", ignoreUnknownFields = false)
record BerthProperties(
        @Nullable Duration timeout,
        @Nullable Duration connectTimeout,
        @Nullable Duration headTimeout,
        @Nullable Duration readTimeout,
        @Nullable Duration writeTimeout,
        @Nullable Boolean followRedirects,
        @Nullable Integer maxRedirects,
        @Nullable Integer maxRetries,
        @Nullable Set<Integer> retryStatuses,
        @Nullable Duration retryDelay,
        @Nullable Duration maxRetryDelay,
        @Nullable DataSize maxBodyBytes,
        @Nullable Boolean decompress,
        @Nullable HttpVersion maxVersion,
        @Nullable Boolean http2PriorKnowledge,
        @Nullable String proxy,
        @Nullable Boolean publicAddressesOnly,
        @Nullable Map<String, String> headers,
        @Nullable Map<String, List<String>> pins,
        @Nullable Integer slotsPerHost,
        @Nullable Integer maxCalls,
        @Nullable Integer maxWaiters,
        @Nullable Duration maxIdleTime,
        @Nullable Integer maxIdleConnections,
        @Nullable Duration maxConnectionAge,
        @Nullable Duration dnsCacheTime,
        @Nullable Boolean spreadConnections,
        @Nullable Integer engineThreads,
        @NestedConfigurationProperty Resilience.@Nullable Balancing balancing,
        @NestedConfigurationProperty Resilience.@Nullable CircuitBreaker circuitBreaker,
        @NestedConfigurationProperty Resilience.@Nullable RateLimit rateLimit,
        @NestedConfigurationProperty Resilience.@Nullable Hedging hedging) {

    List<Property<?>> all() {
        return List.of(
                new Property<>("timeout", timeout, PoolSettings::setTimeout),
                new Property<>("connect-timeout", connectTimeout, PoolSettings::setConnectTimeout),
                new Property<>("head-timeout", headTimeout, PoolSettings::setHeadTimeout),
                new Property<>("read-timeout", readTimeout, PoolSettings::setReadTimeout),
                new Property<>("write-timeout", writeTimeout, PoolSettings::setWriteTimeout),
                new Property<>("follow-redirects", followRedirects, PoolSettings::setFollowRedirects),
                new Property<>("max-redirects", maxRedirects, PoolSettings::setMaxRedirects),
                new Property<>("max-retries", maxRetries, PoolSettings::setMaxRetries),
                new Property<>("retry-statuses", retryStatuses, PoolSettings::setRetryStatuses),
                new Property<>("retry-delay", retryDelay, PoolSettings::setRetryDelay),
                new Property<>("max-retry-delay", maxRetryDelay, PoolSettings::setMaxRetryDelay),
                new Property<>("max-body-bytes", maxBodyBytes, (to, size) -> to.setMaxBodyBytes(size.toBytes())),
                new Property<>("decompress", decompress, PoolSettings::setDecompress),
                new Property<>("max-version", maxVersion, PoolSettings::setMaxVersion),
                new Property<>("http2-prior-knowledge", http2PriorKnowledge, PoolSettings::setHttp2PriorKnowledge),
                new Property<>("proxy", proxy, (to, url) ->
                        to.setProxy(url.equals("direct") ? Proxies.DIRECT : new ProxyServer(url))),
                new Property<>("public-addresses-only", publicAddressesOnly, (to, isOn) ->
                        to.setAddressFilter(isOn ? AddressFilter.PUBLIC_ONLY : null)),
                new Property<>("headers", headers, (to, byName) -> byName.forEach(to::header)),
                new Property<>("pins", pins, BerthProperties::pin),
                new Property<>("slots-per-host", slotsPerHost, PoolSettings::setSlotsPerHost),
                new Property<>("max-calls", maxCalls, PoolSettings::setMaxCalls),
                new Property<>("max-waiters", maxWaiters, PoolSettings::setMaxWaiters),
                new Property<>("max-idle-time", maxIdleTime, PoolSettings::setMaxIdleTime),
                new Property<>("max-idle-connections", maxIdleConnections, PoolSettings::setMaxIdleConnections),
                new Property<>("max-connection-age", maxConnectionAge, PoolSettings::setMaxConnectionAge),
                new Property<>("dns-cache-time", dnsCacheTime, PoolSettings::setDnsCacheTime),
                new Property<>("spread-connections", spreadConnections, PoolSettings::setSpreadConnections),
                new Property<>("engine-threads", engineThreads, PoolSettings::setEngineThreads),
                new Property<>("balancing", balancing, Resilience::apply),
                new Property<>("circuit-breaker", circuitBreaker, Resilience::apply),
                new Property<>("rate-limit", rateLimit, Resilience::apply),
                new Property<>("hedging", hedging, Resilience::apply));
    }

    boolean enablesResilience() {
        return all().stream()
                .anyMatch(each -> each.value() instanceof Resilience group && Boolean.TRUE.equals(group.enabled()));
    }

    /** A client with these properties, and then {@code changes}. A bad property's failure names its key. */
    HttpClient newClient(Consumer<PoolSettings> changes) {
        try {
            return clientWith(settings -> {
                all().forEach(property -> property.applyTo(settings));
                changes.accept(settings);
            });
        } catch (IllegalArgumentException failure) {
            // Berth checks its settings together and does not know the keys, so each is tried alone.
            all().forEach(Property::requireValid);
            throw failure;
        }
    }

    private static HttpClient clientWith(Consumer<PoolSettings> changes) {
        return new HttpClient(settings -> {
            changes.accept(settings);
            return Unit.INSTANCE;
        });
    }

    private static void pin(PoolSettings settings, Map<String, List<String>> byHost) {
        settings.tls(tls -> {
            byHost.forEach((host, pins) -> tls.pin(host, pins.toArray(String[]::new)));
            return Unit.INSTANCE;
        });
    }

    record Property<T>(String key, @Nullable T value, BiConsumer<PoolSettings, T> setter) {
        void applyTo(PoolSettings settings) {
            if (value != null) {
                setter.accept(settings, value);
            }
        }

        void requireValid() {
            try {
                if (value != null) {
                    clientWith(this::applyTo).close();
                }
            } catch (IllegalArgumentException cause) {
                throw new IllegalArgumentException("berth." + key + " is invalid: " + cause.getMessage(), cause);
            }
        }
    }
}
